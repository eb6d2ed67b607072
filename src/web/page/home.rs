//! The front page.

use yew::prelude::*;

pub fn view() -> Html {
    html! {
        <div class="home">
            <h1>{"Put a price on the rows that tie"}</h1>
            <p>
                {"Many large integer programs are small blocks tied by a few rows. "}
                {"slblr prices those rows so that each block can be solved alone, and returns a checked solution with a proved bound."}
            </p>
            <div class="ways">
                <section class="card">
                    <h2><a href="#/learn">{"Learn"}</a></h2>
                    <p>{"Eleven short lessons on Lagrangian relaxation, each with a live figure and an exercise. You need only linear programming."}</p>
                </section>
                <section class="card">
                    <h2><a href="#/solve">{"Solve a file"}</a></h2>
                    <p>{"Open an MPS or LP file, a spreadsheet or a schedule. Choose the rows to relax, step through the method, and solve it here."}</p>
                </section>
                <section class="card">
                    <h2>{"Go full-size"}</h2>
                    <p>{"The command line has the same engine, with HiGHS and every core. In a copy of the source:"}</p>
                    <pre class="command">{"scripts/run solve model.mps"}</pre>
                </section>
            </div>
        </div>
    }
}
