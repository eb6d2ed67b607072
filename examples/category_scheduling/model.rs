//! Jobs of one category may overlap, and no others. Some wait for others, and some have due dates.
//!
//! The plain model has a binary and two big-M rows for each pair of unlike jobs. This one has no pairs. It sees
//! the schedule as a row of phases, each with a category and a length, and asks which jobs are done after each.
//! Its optimum is the best schedule with so many phases, and so the best of all if there is a phase for each job.
//! Letting the last phase mix categories would prove the optimum for any number of phases, but takes longer.

use std::collections::BTreeMap;

use rand::{Rng, SeedableRng};
use slblr::{Column, Model, Sense};

use crate::support::{Exhibit, Ink, Outcome, Picture, Random, optimum};

/// A job waits only for jobs that come before it in the list.
pub struct Job {
    category: usize,
    length: f64,
    due: f64,
    after: Vec<usize>,
}

/// Reads lines such as `job9,cat1,5.315,55.9,job3 job4`, below a heading.
#[allow(dead_code)]
pub fn read(table: &str) -> Outcome<Vec<Job>> {
    let number =
        |name: &str| name.trim_start_matches(char::is_alphabetic).parse::<usize>().map(|number| number - 1);
    let job = |line: &str| -> Outcome<Job> {
        let [_, category, length, due, after] = line.split(',').collect::<Vec<_>>()[..] else {
            return Err(format!("not a job: {line}").into());
        };
        let after = after.split_whitespace().map(number).collect::<Result<_, _>>()?;
        Ok(Job {
            category: number(category)?,
            length: length.parse()?,
            due: if due.is_empty() { f64::INFINITY } else { due.parse()? },
            after,
        })
    };
    table.lines().skip(1).map(job).collect()
}

/// Jobs in three categories. Their due dates can be met by taking them in turn.
#[allow(dead_code)]
pub fn random(count: usize, seed: u64) -> Vec<Job> {
    let (mut random, mut total) = (Random::seed_from_u64(seed), 0.0);
    let job = |number: usize| {
        let length = f64::from(random.random_range(50..150)) / 10.0;
        total += length;
        let due = if random.random_bool(0.2) { total } else { f64::INFINITY };
        let after = (0..number).filter(|_| random.random_bool(0.8 / count as f64)).collect();
        Job { category: random.random_range(0..3), length, due, after }
    };
    (0..count).map(job).collect()
}

/// The chains of jobs that end with `last`, each as its first job and its length. They may have to keep to one category.
fn chains(jobs: &[Job], last: usize, alike: bool) -> Vec<(usize, f64)> {
    let before =
        jobs[last].after.iter().filter(|&&other| !alike || jobs[other].category == jobs[last].category);
    let longer = before
        .flat_map(|&other| chains(jobs, other, alike))
        .map(|(first, length)| (first, length + jobs[last].length));
    longer.chain([(last, jobs[last].length)]).collect()
}

/// A job that is tied to no other can start with a longer one of its category that is at least as urgent.
fn host(jobs: &[Job], own: usize) -> usize {
    let (job, tied) =
        (&jobs[own], !jobs[own].after.is_empty() || jobs.iter().any(|other| other.after.contains(&own)));
    let hides = |other: &Job| {
        !tied
            && other.category == job.category
            && other.length > job.length
            && other.due - other.length <= job.due - job.length
    };
    jobs.iter().position(hides).map_or(own, |host| self::host(jobs, host))
}

/// Each job's start in a shortest schedule of at most so many phases.
fn schedule(jobs: &[Job], phases: usize) -> Outcome<Vec<f64>> {
    let kept: Vec<usize> = (0..jobs.len()).filter(|&job| host(jobs, job) == job).collect();
    let mut lengths = vec![Vec::new(); jobs.iter().map(|job| job.category + 1).max().unwrap_or(0)];
    kept.iter().for_each(|&job| {
        lengths[jobs[job].category].extend(chains(jobs, job, true).iter().map(|chain| chain.1))
    });
    lengths.iter_mut().for_each(|lengths| lengths.sort_by(f64::total_cmp));
    let longest = lengths.iter().flatten().copied().fold(0.0, f64::max);

    let mut model = Model::new(Sense::Minimize);
    let add_done = |model: &mut Model, phase: usize| -> BTreeMap<usize, Column> {
        let bounds = f64::from(phase == phases)..=f64::from(phase > 0);
        kept.iter()
            .map(|&job| (job, model.add_integer(format!("done_{job}_{phase}"), 0.0, bounds.clone())))
            .collect()
    };
    // For each phase: the jobs done before it, the terms of its start, and each category's binary for having it.
    let (mut done, mut start, mut has) =
        (vec![add_done(&mut model, 0)], vec![Vec::new()], Vec::<Vec<Column>>::new());
    for phase in 0..phases {
        let (mut end, mut reaches) = (start[phase].clone(), Vec::new());
        let name = |model: &Model| format!("row_{}", model.rows().len());
        let at_most = |model: &mut Model, terms: Vec<(Column, f64)>, most: f64| {
            model.add_row(name(model), terms, ..=most)
        };
        for (category, lengths) in lengths.iter().enumerate() {
            // Whether the phase is of this category, and lasts for each of its lengths.
            let mut own = vec![model.add_binary(format!("has_{phase}_{category}"), 0.0)];
            for (rank, length) in lengths.iter().enumerate() {
                let more = length - if rank > 0 { lengths[rank - 1] } else { 0.0 };
                own.push(model.add_binary(format!("lasts_{phase}_{category}_{rank}"), more));
                model.add_row(
                    name(&model),
                    [(own[rank], 1.0), (own[rank + 1], -1.0)],
                    0.0..=f64::from(rank > 0),
                );
                end.push((own[rank + 1], more));
            }
            reaches.push(own);
        }
        has.push(reaches.iter().map(|own| own[0]).collect());
        at_most(&mut model, has[phase].iter().map(|&has| (has, 1.0)).collect(), 1.0);
        // A phase follows one of another category, so any that are empty come last.
        for (category, &own) in has[phase].iter().enumerate().filter(|_| phase > 0) {
            let others = has[phase - 1].iter().enumerate().filter(|other| other.0 != category);
            at_most(&mut model, others.map(|(_, &other)| (other, -1.0)).chain([(own, 1.0)]).collect(), 0.0);
        }
        done.push(add_done(&mut model, phase + 1));
        let (before, after) = (&done[phase], &done[phase + 1]);
        for &job in &kept {
            let Job { category, due, .. } = jobs[job];
            at_most(&mut model, vec![(before[&job], 1.0), (after[&job], -1.0)], 0.0);
            for (first, length) in chains(jobs, job, true) {
                let lasts = reaches[category][1 + lengths[category].partition_point(|&other| other < length)];
                at_most(&mut model, vec![(after[&job], 1.0), (before[&first], -1.0), (lasts, -1.0)], 0.0);
            }
            for other in &jobs[job].after {
                let by = if jobs[*other].category == category { after } else { before };
                at_most(&mut model, vec![(after[&job], 1.0), (by[other], -1.0)], 0.0);
            }
            for (first, length) in chains(jobs, job, false).into_iter().filter(|_| due.is_finite()) {
                let big = (phase as f64 * longest + length - due).max(0.0);
                at_most(
                    &mut model,
                    [&start[phase][..], &[(before[&first], -big)]].concat(),
                    due - length + 1e-7,
                );
            }
        }
        start.push(end);
    }

    let best = optimum(&model)?;
    let mut starts: Vec<f64> = vec![0.0; jobs.len()];
    for &job in &kept {
        let phase = done.iter().filter(|done| !best.is_set(done[&job])).count() - 1;
        starts[job] = jobs[job]
            .after
            .iter()
            .map(|&other| starts[other] + jobs[other].length)
            .fold(best.sum(&start[phase]), f64::max);
    }
    Ok((0..jobs.len()).map(|job| starts[host(jobs, job)]).collect())
}

fn makespan(jobs: &[Job], starts: &[f64]) -> f64 {
    jobs.iter().zip(starts).map(|(job, start)| start + job.length).fold(0.0, f64::max)
}

fn draw(jobs: &[Job], starts: &[f64]) -> Picture {
    let (end, mut order) = (makespan(jobs, starts), Vec::from_iter(0..jobs.len()));
    order.sort_by(|&a, &b| starts[b].total_cmp(&starts[a]));
    let mut picture = Picture::new(
        "A colour for each category; ticks are due dates",
        [[0.0, 0.0], [end, jobs.len() as f64]],
    );
    picture.axes(
        ["time", "jobs"],
        [&(0..=end as u32 / 20).map(|mark| f64::from(20 * mark)).collect::<Vec<_>>(), &[]],
    );
    for (row, job) in order.into_iter().enumerate() {
        let (Job { category, length, due, .. }, left, [low, high]) =
            (&jobs[job], starts[job], [0.1, 0.9].map(|edge| row as f64 + edge));
        picture.polygon(
            &[[left, low], [left + length, low], [left + length, high], [left, high]],
            Ink::SEVERAL[category % 5],
            0.8,
        );
        if *due <= end {
            picture.line(&[[*due, low], [*due, high]], Ink::TEXT, 1.5);
        }
    }
    picture
}

pub fn exhibit(jobs: &[Job], phases: usize) -> Outcome<Exhibit> {
    let starts = schedule(jobs, phases)?;
    let hidden = (0..jobs.len()).filter(|&job| host(jobs, job) != job).count();
    Ok(Exhibit {
        lines: vec![
            format!("No schedule of up to {phases} phases is shorter."),
            match hidden {
                0 => format!("All {} jobs are in the model.", jobs.len()),
                _ => format!(
                    "Of {} jobs, {hidden} can always run within another, and are left out of the model.",
                    jobs.len()
                ),
            },
        ],
        headline: ("The least makespan", format!("{:.3}", makespan(jobs, &starts))),
        pictures: vec![draw(jobs, &starts)],
    })
}

#[test]
fn the_makespan_agrees_with_enumeration() {
    fn is_feasible(jobs: &[Job], starts: &[f64]) -> bool {
        let ends_by = |job: usize, moment: f64| starts[job] + jobs[job].length <= moment + 1e-5;
        let apart = |a: usize, b: usize| {
            jobs[a].category == jobs[b].category || ends_by(a, starts[b]) || ends_by(b, starts[a])
        };
        (0..jobs.len()).all(|job| {
            ends_by(job, jobs[job].due)
                && jobs[job].after.iter().all(|&other| ends_by(other, starts[job]))
                && (0..job).all(|other| apart(job, other))
        })
    }

    /// Starts the jobs in every sequence, each as soon as the earlier ones allow.
    fn least(jobs: &[Job], placed: &[usize], starts: &[f64]) -> f64 {
        if placed.len() == jobs.len() {
            return if is_feasible(jobs, starts) { makespan(jobs, starts) } else { f64::INFINITY };
        }
        let with = |job: usize| {
            let blocking = placed.iter().filter(|&other| {
                jobs[*other].category != jobs[job].category || jobs[job].after.contains(other)
            });
            let mut starts = starts.to_vec();
            starts[job] = blocking.map(|&other| starts[other] + jobs[other].length).fold(0.0, f64::max);
            least(jobs, &[placed, &[job]].concat(), &starts)
        };
        (0..jobs.len()).filter(|job| !placed.contains(job)).map(with).fold(f64::INFINITY, f64::min)
    }
    for jobs in (0..15).map(|seed| random(7, seed)) {
        let starts = schedule(&jobs, jobs.len()).unwrap();
        assert!(
            is_feasible(&jobs, &starts)
                && (makespan(&jobs, &starts) - least(&jobs, &[], &[0.0; 7])).abs() < 1e-4
        );
    }
}
