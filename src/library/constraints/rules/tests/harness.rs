//! Runs a propagator on small random domains, and compares what it does with all their assignments.

use fastrand::Rng;

use crate::library::constraints::rules::{Failed, Operands, Progress, Propagator, event, propagate};
use crate::store::{Domain, Event};

/// How much a rule promises to remove.
#[derive(Clone, Copy, PartialEq)]
pub enum Strength {
    /// Only what is no solution.
    Sound,
    /// Each bound that is in no solution within the bounds of the others, if the variables are different ones.
    Bounds,
    Exact,
}

pub type Meaning = Box<dyn Fn(&[i64]) -> bool>;

/// A constraint on variables that are numbered from 0.
pub struct Case {
    pub propagator: Propagator<usize>,
    /// The least and the greatest value to draw each variable's domain from.
    pub ranges: Vec<(i64, i64)>,
    pub meaning: Meaning,
}

/// The variables' domains. A variable that has been unified with an earlier one has that as its root.
#[derive(Clone, PartialEq, Debug)]
pub struct Store {
    roots: Vec<usize>,
    pub domains: Vec<Domain>,
}

impl Store {
    pub fn of(domains: Vec<Domain>) -> Self {
        Self { roots: (0..domains.len()).collect(), domains }
    }

    fn random(ranges: &[(i64, i64)], random: &mut Rng) -> Self {
        let mut store = Self::of(Vec::new());
        for (variable, &(low, high)) in ranges.iter().enumerate() {
            let (sure, density) = (random.i64(low..=high), random.u8(..5));
            let (low, high) = (random.i64(low..=sure), random.i64(sure..=high));
            let own =
                Domain::from_values((low..=high).filter(|&value| value == sure || random.u8(..4) < density));
            let earlier = random.usize(..=variable);
            let is_alias = earlier < variable && ranges[earlier] == ranges[variable] && random.u8(..5) == 0;
            store.roots.push(if is_alias { store.roots[earlier] } else { variable });
            store.domains.push(if is_alias { store.domains[earlier].clone() } else { own });
        }
        store
    }

    fn assignments(&self) -> Vec<Vec<i64>> {
        let mut all = vec![Vec::new()];
        for (variable, &root) in self.roots.iter().enumerate() {
            let extend = |start: &Vec<i64>| -> Vec<Vec<i64>> {
                let values =
                    self.domains[variable].values().filter(|&value| root == variable || value == start[root]);
                values.map(|value| [start, &[value][..]].concat()).collect()
            };
            all = all.iter().flat_map(extend).collect();
        }
        all
    }

    fn narrow(&mut self, variable: usize, allowed: &Domain) {
        for (domain, _) in
            self.domains.iter_mut().zip(&self.roots).filter(|(_, root)| **root == self.roots[variable])
        {
            *domain = domain.intersection(allowed);
        }
    }

    /// One run, as the runner makes it.
    pub fn run(&mut self, propagator: &Propagator<usize>) -> Result<Progress, Failed> {
        let variables = &propagator.operands;
        let identity = |&variable: &usize| {
            self.domains[variable]
                .as_single()
                .map_or(2 * self.roots[variable] as u64, |value| 2 * value as u64 + 1)
        };
        let mut operands = Operands {
            domains: variables.iter().map(|&variable| self.domains[variable].clone()).collect(),
            identities: variables.iter().map(identity).collect(),
            to_unify: Vec::new(),
        };
        let progress = propagate(propagator.rule, &propagator.constants, &mut operands)?;
        assert!(!operands.domains.iter().any(Domain::is_empty), "{propagator:?} on {self:?}");
        for (first, second) in operands.to_unify {
            let [first, second] = [first, second].map(|operand| self.roots[variables[operand]]);
            self.roots
                .iter_mut()
                .filter(|root| **root == first.max(second))
                .for_each(|root| *root = first.min(second));
            let common = self.domains[first].intersection(&self.domains[second]);
            self.narrow(first, &common);
        }
        variables.iter().zip(&operands.domains).for_each(|(&variable, domain)| self.narrow(variable, domain));
        if self.domains.iter().any(Domain::is_empty) { Err(Failed) } else { Ok(progress) }
    }

    pub fn finish(&mut self, propagator: &Propagator<usize>) -> Result<Progress, Failed> {
        std::iter::repeat_with(|| self.run(propagator))
            .find(|outcome| *outcome != Ok(Progress::Unfinished))
            .unwrap()
    }
}

pub fn check(strength: Strength, make: impl Fn(&mut Rng) -> Case) {
    let seeds = std::env::var("OZFLOW_STRESS_SEEDS").map_or(0, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds.max(600) {
        let random = &mut Rng::with_seed(seed);
        let case = make(random);
        check_one(&case, &Store::random(&case.ranges, random), strength);
    }
}

fn check_one(case: &Case, before: &Store, strength: Strength) {
    let solutions_in = |store: &Store| {
        store.assignments().into_iter().filter(|values| (case.meaning)(values)).collect::<Vec<_>>()
    };
    let solutions = solutions_in(before);
    let mut after = before.clone();
    let outcome = after.finish(&case.propagator);
    let scene = || format!("{:?} on {before:?} gives {outcome:?} and {after:?}", case.propagator);
    if outcome.is_err() {
        return assert!(solutions.is_empty(), "it fails: {}", scene());
    }
    assert!(solutions_in(&after) == solutions, "it loses a solution: {}", scene());
    if outcome == Ok(Progress::Entailed) {
        return assert!(after.assignments() == solutions, "it is not entailed: {}", scene());
    }
    assert!(after.assignments().len() > 1, "it outlives its variables: {}", scene());
    assert!(is_at_rest(&after, case), "it is at no fixed point: {}", scene());
    for (operand, &variable) in case.propagator.operands.iter().enumerate() {
        let domain = &after.domains[variable];
        let wanted = event(case.propagator.rule, &case.propagator.constants, operand);
        let is_unheard = |&value: &i64| match wanted {
            Event::Value => domain.size() > 2,
            Event::Bounds => domain.min() < value && value < domain.max(),
            Event::Any => false,
        };
        if before.roots.iter().filter(|&&root| root == before.roots[variable]).count() == 1 {
            for value in domain.values().filter(is_unheard) {
                let mut changed = after.clone();
                changed.domains[variable].remove(value);
                assert!(is_at_rest(&changed, case), "it misses {value} leaving {variable}: {}", scene());
            }
        }
    }
    let supported = |solutions: &[Vec<i64>], variable: usize| {
        Domain::from_values(solutions.iter().map(|values| values[variable]))
    };
    let hull = |domain: &Domain| Domain::between(domain.min(), domain.max());
    let mut domains = after.domains.iter().enumerate();
    let is_strong = match strength {
        Strength::Exact => domains.all(|(variable, domain)| *domain == supported(&solutions, variable)),
        Strength::Bounds if after == Store::of(after.domains.clone()) => {
            let relaxed = solutions_in(&Store::of(after.domains.iter().map(hull).collect()));
            domains.all(|(variable, domain)| hull(domain) == hull(&supported(&relaxed, variable)))
        }
        _ => true,
    };
    assert!(is_strong, "it removes too little: {}", scene());
}

fn is_at_rest(store: &Store, case: &Case) -> bool {
    let mut again = store.clone();
    again.run(&case.propagator).is_ok() && again == *store
}
