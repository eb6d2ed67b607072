//! The page.

fn main() {
    console_error_panic_hook::set_once();
    slblr::internal::page::render();
}
