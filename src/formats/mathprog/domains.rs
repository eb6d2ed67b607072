//! Going through the members of a domain, and testing whether it has one.

use super::machine::{MOST_PASSES, Machine, Outcome};
use super::syntax::{Domain, Entry, Position};
use super::value::Atom;

/// Is called with the domain's dummies set to a member, and returns whether to go on.
type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Machine<'a>) -> Outcome<bool>;

impl<'a> Machine<'a> {
    fn passes_predicate(&mut self, domain: &'a Domain) -> Outcome<bool> {
        domain.predicate.as_ref().map_or(Ok(true), |predicate| self.truth(predicate))
    }

    /// Returns whether it came to the end.
    fn visit_from(
        &mut self,
        domain: &'a Domain,
        entries: &'a [Entry],
        visit: Visit<'_, 'a>,
    ) -> Outcome<bool> {
        let Some((entry, rest)) = entries.split_first() else {
            // A condition may leave few passes for the loops within.
            self.passes = if domain.predicate.is_some() { 1.0 } else { self.passes };
            return if self.passes_predicate(domain)? { visit(self) } else { Ok(true) };
        };
        let set = self.set(&entry.set)?;
        let (mut positions, mut values) = (Vec::new(), Vec::new());
        for (position, part) in entry.positions.iter().enumerate() {
            if let Position::Fixed(value) = part {
                positions.push(position);
                values.push(self.atom(value)?);
            }
        }
        if !positions.is_empty() && !set.is_sliced_by(&positions) {
            self.spend_on(entry.set.span, &set)?;
        }
        let slice = (!positions.is_empty()).then(|| set.slice(&positions, &values));
        let size = slice.as_ref().map_or(set.size(), |slice| slice.len() as f64);
        let outer = self.passes;
        let passes = if entry.is_constant { outer * size } else { outer };
        if passes.max(size) > MOST_PASSES {
            return self.fault(
                domain.span,
                format!("needs {:.1e} passes or more, and the limit is {MOST_PASSES:.0e}", passes.max(size)),
            );
        }
        self.spend_steps(domain.span, size as u64)?;
        for place in 0..size as usize {
            values.clear();
            set.write(slice.as_ref().map_or(place, |slice| slice[place]), &mut values);
            for (part, &value) in entry.positions.iter().zip(&values) {
                if let Position::Dummy { slot, .. } = part {
                    self.stack[self.frame + slot] = value;
                }
            }
            self.passes = passes;
            self.depth += 1;
            let goes_on = self.visit_from(domain, rest, visit);
            self.depth -= 1;
            self.passes = outer;
            if !goes_on? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Until `visit` returns false. Returns whether it never did.
    pub fn all(
        &mut self,
        domain: &'a Domain,
        mut visit: impl FnMut(&mut Self) -> Outcome<bool>,
    ) -> Outcome<bool> {
        self.visit_from(domain, &domain.entries, &mut visit)
    }

    pub fn for_each(
        &mut self,
        domain: &'a Domain,
        mut visit: impl FnMut(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        self.all(domain, |machine| visit(machine).map(|()| true)).map(drop)
    }

    /// Sets the domain's dummies to a tuple, and says whether that is a member.
    pub fn enter(&mut self, domain: &'a Domain, tuple: &[Atom]) -> Outcome<bool> {
        for (&slot, &value) in domain.slots.iter().zip(tuple) {
            self.stack[self.frame + slot] = value;
        }
        for entry in &domain.entries {
            let set = self.set(&entry.set)?;
            let top = self.stack.len();
            for part in &entry.positions {
                let value = match part {
                    Position::Dummy { slot, .. } => self.stack[self.frame + slot],
                    Position::Fixed(value) => self.atom(value)?,
                };
                self.stack.push(value);
            }
            let is_in = set.contains(&self.stack[top..]);
            self.stack.truncate(top);
            if !is_in {
                return Ok(false);
            }
        }
        self.passes_predicate(domain)
    }
}
