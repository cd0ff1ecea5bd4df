//! A short, repeatable run of every fuzz target on damaged seeds.

use std::panic::catch_unwind;

use dpxkit::Field;
use dpxkit_fuzz::TARGETS;
use fastrand::Rng;

const ROUNDS: u64 = 1500;

fn damage(input: &mut Vec<u8>, structure: &[Field], rng: &mut Rng) {
    let at = rng.usize(..input.len());
    match rng.u8(..10) {
        0 => input.truncate(input.len().saturating_sub(rng.usize(..40)).max(1)),
        1 => input.extend(std::iter::repeat_n(rng.u8(..2), rng.usize(..40))),
        2 => input.insert(at, *rng.choice(b",;=\"\n%#0.:").unwrap()),
        3..7 if input.len() >= 2048 => {
            let field = rng.choice(structure).unwrap();
            let values = [
                0,
                1,
                2,
                7,
                10,
                12,
                16,
                64,
                100,
                104,
                1664,
                2048,
                2052,
                1 << 31,
                !1,
                !0,
                rng.u32(..200),
            ];
            input[field.range()]
                .copy_from_slice(&rng.choice(values).unwrap().to_be_bytes()[4 - field.size()..]);
        }
        _ => input[at] = rng.u8(..),
    }
    if let Some(choice) = input.last_mut().filter(|_| rng.bool()) {
        *choice = rng.u8(..);
    }
}

#[test]
fn no_target_fails_on_damaged_seeds() {
    let is_likely =
        |field: &Field| field.size() <= 4 && field.element().is_none_or(|element| element < 3);
    let structure: Vec<Field> =
        Field::all().skip(1).filter(|field| field.is_structural() && is_likely(field)).collect();
    let mut failures = Vec::new();
    for target in TARGETS {
        let seeds = (target.seeds)();
        let fails = |&round: &u64| {
            let mut rng = Rng::with_seed(round);
            let mut input = rng.choice(&seeds).unwrap().clone();
            (0..round % 4).for_each(|_| damage(&mut input, &structure, &mut rng));
            catch_unwind(|| (target.run)(&input)).is_err()
        };
        failures.extend((0..ROUNDS).filter(fails).take(3).map(|round| (target.name, round)));
    }
    assert_eq!(failures, []);
}
