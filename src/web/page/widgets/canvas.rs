//! A figure on a canvas that stays sharp at any size and density, in either theme.

use std::rc::Rc;

use gloo::events::EventListener;
use gloo::timers::callback::Timeout;
use plotters_canvas::CanvasBackend;
use wasm_bindgen::prelude::*;
use web_sys::{HtmlCanvasElement, MediaQueryList, ResizeObserver};
use yew::prelude::*;

use crate::internal::{Figure, Point, Theme, draw_on};

#[derive(Clone)]
pub struct Drawing(pub Rc<dyn Figure>);

impl Drawing {
    pub fn of(figure: impl Figure + 'static) -> Self {
        Self(Rc::new(figure))
    }
}

impl PartialEq for Drawing {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub drawing: Drawing,
    /// What the figure shows, for those who cannot see it.
    pub label: AttrValue,
    #[prop_or_default]
    pub class: Classes,
    /// In CSS pixels, for a figure whose height depends on what it shows.
    #[prop_or_default]
    pub height: Option<f64>,
    #[prop_or_default]
    pub on_drag: Option<Callback<Drag>>,
}

/// The pointer's way since it was last heard of, on a canvas of this size. It has no length where it is pressed.
#[derive(Clone, Copy)]
pub struct Drag {
    pub from: Point,
    pub to: Point,
    pub size: Point,
}

fn dark_query() -> Option<MediaQueryList> {
    gloo::utils::window().match_media("(prefers-color-scheme: dark)").ok().flatten()
}

fn paint(canvas: HtmlCanvasElement, figure: &dyn Figure) {
    // Plotters draws at whole pixels, so even a plain screen gets two of them per CSS pixel.
    let scale = gloo::utils::window().device_pixel_ratio().clamp(2.0, 3.0);
    let size = [canvas.client_width(), canvas.client_height()]
        .map(|length| (f64::from(length) * scale).round() as u32);
    if size != [canvas.width(), canvas.height()] {
        canvas.set_width(size[0]);
        canvas.set_height(size[1]);
    }
    if let Ok(Some(context)) = canvas.get_context("2d") {
        context.unchecked_into::<web_sys::CanvasRenderingContext2d>().set_line_join("round");
    }
    let theme = if dark_query().is_some_and(|query| query.matches()) { Theme::Dark } else { Theme::Light };
    if let Some(backend) = CanvasBackend::with_canvas_object(canvas).filter(|_| !size.contains(&0)) {
        draw_on(backend, scale, theme, figure);
    }
}

#[component]
pub fn Canvas(props: &Props) -> Html {
    let (node, redraw) = (use_node_ref(), use_force_update());
    use_effect_with(node.clone(), move |node| {
        let on_theme = redraw.clone();
        let listener =
            dark_query().map(|query| EventListener::new(&query, "change", move |_| on_theme.force_update()));
        let on_resize = Closure::<dyn Fn()>::new(move || redraw.force_update());
        let observer = ResizeObserver::new(on_resize.as_ref().unchecked_ref()).ok();
        observer.iter().zip(node.cast()).for_each(|(observer, element)| observer.observe(&element));
        move || {
            observer.iter().for_each(ResizeObserver::disconnect);
            drop((on_resize, listener));
        }
    });
    let (target, drawing) = (node.clone(), props.drawing.clone());
    // Each figure is painted in a task of its own, so that a page with several still answers between them.
    use_effect(move || {
        let task =
            Timeout::new(0, move || target.cast().into_iter().for_each(|canvas| paint(canvas, &*drawing.0)));
        move || drop(task)
    });
    let last = use_mut_ref(|| None);
    let dragged = props.on_drag.clone().map(|on_drag| {
        Callback::from(move |event: PointerEvent| {
            let before = last.take().filter(|_| event.type_() == "pointermove");
            if event.buttons() & 1 == 1 {
                let canvas: HtmlCanvasElement = event.target_unchecked_into();
                // Without the capture, a drag would only end at the canvas's edge.
                let _ = canvas.set_pointer_capture(event.pointer_id());
                let size = (canvas.client_width().into(), canvas.client_height().into());
                let to = (event.offset_x().into(), event.offset_y().into());
                last.replace(Some(to));
                on_drag.emit(Drag { from: before.unwrap_or(to), to, size });
            }
        })
    });
    let class = classes!("figure", props.class.clone(), dragged.is_some().then_some("draggable"));
    let style = props.height.map(|height| format!("height: {height}px"));
    html! { <canvas ref={node} {class} {style} role="img" aria-label={&props.label} onpointerdown={dragged.clone()} onpointermove={dragged} /> }
}
