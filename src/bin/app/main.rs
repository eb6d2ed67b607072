//! The page.

mod engine;
#[path = "../worker/protocol.rs"]
mod protocol;
mod run;
mod solve;
mod widgets;

fn main() {
    console_error_panic_hook::set_once();
    yew::Renderer::<solve::Solve>::new().render();
}
