//! `slblr export --priced`

use std::path::Path;
use std::time::Duration;

use foldhash::HashMap;

use super::{Failure, output};
use crate::certify::priced::{relaxation, takes_price};
use crate::engine::relaxation::Blueprint;
use crate::internal::prices::{self, Price};
use crate::internal::text::quoted;
use crate::internal::{blocks_without, detect, load};
use crate::{Decomposition, Input, Model, Problem, ReadError, Settings, Solver};

/// The relaxation that a run makes of these blocks, and the names of its prices.
fn of_run(model: &Model, blocks: Decomposition) -> Option<(Blueprint, Vec<String>)> {
    // The limit only cuts short the compiling of blocks, which is of no use here.
    let settings =
        Settings { prices_only: true, time_limit: Some(Duration::from_millis(1)), ..Settings::default() };
    let snapshot =
        Solver::new(Problem::new(model.clone()).with_decomposition(blocks), &settings).ok()?.snapshot();
    Some((snapshot.blueprint.as_deref()?.clone(), snapshot.price_names()))
}

/// A list of rows says by itself what is relaxed. Prices of copies need the blocks that the run has had.
fn blueprint(input: &Input, prices: &[Price]) -> Option<(Blueprint, Vec<String>)> {
    let model = input.problem.model();
    let rows: HashMap<&str, usize> = model.row_names.iter().zip(0..).collect();
    let named: Option<foldhash::HashSet<usize>> =
        prices.iter().map(|price| rows.get(price.name.as_str()).copied()).collect();
    let of_family =
        || input.scheduling.as_ref().and_then(|family| Some((family.blueprint()?, family.price_names())));
    match named {
        Some(named) => of_run(model, blocks_without(model, |row| named.contains(&row))),
        None => of_family().or_else(|| {
            let found = || detect(model, &Default::default()).decomposition;
            of_run(model, input.problem.decomposition().cloned().or_else(found)?)
        }),
    }
}

/// The Lagrangian relaxation of the input's model at the prices in a file.
pub fn relaxed(input: &Input, path: &Path) -> Result<Model, Failure> {
    let file = path.display().to_string();
    let model = input.problem.model();
    let prices = prices::read(&file, &load(path)?)?;
    let (blueprint, names) = blueprint(input, &prices).unwrap_or_default();
    let places: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let fault = |price: &Price, cause: &str| {
        ReadError::at(price.line, format!("{} {cause}", quoted(&price.name))).in_file(&file)
    };

    let is_unknown = |price: &&Price| !places.contains_key(price.name.as_str());
    let is_no_row = |price: &&Price| model.row_names.iter().all(|name| name != price.name);
    if let Some(price) =
        prices.iter().filter(is_unknown).find(is_no_row).or_else(|| prices.iter().find(is_unknown))
    {
        let cause = "is neither a priced row of the model nor a copy in its blocks; for copies, give --dec or --relax as in the run";
        return Err(fault(price, cause).into());
    }
    let mut values = vec![0.0; names.len()];
    for price in &prices {
        let place = places[price.name.as_str()];
        if blueprint.priced_rows.get(place).is_some_and(|&row| !takes_price(model, row, price.value)) {
            return Err(fault(price, "has a multiplier of the wrong sign, which would give no bound").into());
        }
        values[place] = price.value;
    }
    if blueprint.joint_row.is_some() {
        output::tell(
            "note: The last row is over the blocks' switches. The model's rows imply it, and a run keeps it too.",
        );
    }
    Ok(relaxation(model, &blueprint, &values))
}
