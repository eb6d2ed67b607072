//! The page.
//!
//! It needs Chrome 111 for MathML and `color-mix`, Firefox 121 for module workers and `:has`, and Safari 16.4 for
//! WebAssembly SIMD.

mod compare;
mod engine;
mod examples;
mod gallery;
mod glossary;
mod home;
mod learn;
mod options;
mod program_files;
mod recent;
mod route;
mod run;
mod shell;
mod solve;
mod source;
mod widgets;

/// Draws the page, which from then on answers its events.
pub fn render() {
    yew::Renderer::<shell::Shell>::new().render();
}
