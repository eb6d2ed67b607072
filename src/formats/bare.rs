//! Files of bare numbers: which format they are in, and what to say where that is in doubt.

use std::path::Path;

use super::error::quoted;
use super::numbers::{Numbers, is_all_numbers, is_blank};
use super::reading::{Guess, Misfit, Reading};
use super::schedules::{classic, fjs};
use super::text::without_packing;
use super::{Format, ReadOptions, orlib, sheet};

/// Reads the numbers that follow so many lines of title.
pub fn read(name: &str, text: &str, title_lines: usize, options: &ReadOptions) -> Result<Reading, Misfit> {
    read_titled(name, text, title_lines, options).or_else(|misfit| {
        // A title may start with a number too, as "2026 plan" does.
        let has_words = text.lines().nth(title_lines).is_some_and(|line| !is_all_numbers(line));
        has_words.then(|| read_titled(name, text, title_lines + 1, options).ok()).flatten().ok_or(misfit)
    })
}

fn read_titled(name: &str, text: &str, title_lines: usize, options: &ReadOptions) -> Result<Reading, Misfit> {
    let numbers = Numbers::new(text, title_lines);
    let mut reading = match options.format {
        Some(Format::JobShop) => classic::read(numbers, options),
        Some(Format::Fjs) => fjs::read(numbers, options),
        Some(_) => orlib::read(numbers, options),
        None => likeliest(name, text, &numbers, options),
    }?;
    let title = text.lines().take(title_lines).find(|line| !is_blank(line));
    // Banners and titles are part of these formats.
    let title = title.filter(|_| !matches!(reading.guess.format, Format::JobShop | Format::Sheet));
    reading.input.notes.extend(title.map(|title| format!("{} is taken for a title.", quoted(title.trim()))));
    Ok(reading)
}

/// Tries each format. Of several that account for all numbers, the first whose lines fit too is taken.
fn likeliest(
    name: &str,
    text: &str,
    numbers: &Numbers<'_>,
    options: &ReadOptions,
) -> Result<Reading, Misfit> {
    let named_fjs =
        without_packing(Path::new(name)).extension().is_some_and(|end| end.eq_ignore_ascii_case("fjs"));
    let routes = classic::likeness(numbers.clone());
    let (assignment, flexible) = (orlib::read(numbers.clone(), options), fjs::read(numbers.clone(), options));
    // The count of numbers that suits an assignment never suits a job shop.
    let shop = assignment.is_err().then(|| classic::read(numbers.clone(), options));
    let unexplained = !assignment.as_ref().is_ok_and(|reading| reading.fits_lines);
    let tables = (unexplained && numbers.has_cells()).then(|| sheet::read(text, options));

    if let (Ok(other), Err(_), Some(misfit)) = (&assignment, &flexible, routes.in_all_jobs()) {
        return Err(with_rival(misfit, other.guess));
    }
    let not_flexible = flexible.as_ref().err().filter(|_| named_fjs).map(|misfit| misfit.error.cause.clone());
    let likelier_fault = match &flexible {
        _ if named_fjs => Format::Fjs,
        _ if routes.in_most_jobs() => Format::JobShop,
        Err(misfit) if opens_like_fjs(numbers, misfit) => Format::Fjs,
        _ => Format::Assignment,
    };
    let (mut readings, mut misfits) = (Vec::new(), Vec::new());
    for result in [Some(assignment), Some(flexible), shop, tables].into_iter().flatten() {
        match result {
            Ok(reading) => readings.push(reading),
            Err(misfit) => misfits.push(misfit),
        }
    }
    // A damaged job shop may still have the count of numbers of something else.
    readings.retain(|reading| {
        reading.fits_lines || likelier_fault != Format::JobShop || reading.guess.format != Format::Fjs
    });
    readings
        .sort_by_key(|reading| (!(named_fjs && reading.guess.format == Format::Fjs), !reading.fits_lines));
    let mut readings = readings.into_iter();
    let Some(mut best) = readings.next() else {
        let position = misfits.iter().position(|misfit| misfit.guess.format == likelier_fault);
        return Err(misfits.swap_remove(position.unwrap_or(0)));
    };
    let (notes, own) = (&mut best.input.notes, best.guess.size);
    let rivals =
        readings.map(|rival| rival.guess).filter(|rival| rival.format != Format::Sheet || rival.size != own);
    notes.extend(
        rivals.map(|rival| format!("Its numbers also fit {rival}. --format {} reads it so.", rival.format)),
    );
    notes.extend(
        not_flexible.map(|cause| format!("Its name ends in .fjs, but as an .fjs file it fails: {cause}.")),
    );
    Ok(best)
}

fn with_rival(mut misfit: Misfit, rival: Guess) -> Misfit {
    let offer =
        format!(". The count of numbers also fits {rival}, and --format {} reads it so", rival.format);
    misfit.error.cause.push_str(&offer);
    misfit
}

/// Whether the first line holds three numbers, and the line of the first job was sound.
fn opens_like_fjs(numbers: &Numbers<'_>, misfit: &Misfit) -> bool {
    let lines: Vec<usize> = numbers.clone().take(5).map(|word| word.0).collect();
    matches!(lines[..], [first, _, third, fourth, fifth]
        if first == third && third < fourth && fourth == fifth && misfit.error.line > Some(fourth))
}
