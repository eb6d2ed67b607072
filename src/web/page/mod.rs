//! The page.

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
