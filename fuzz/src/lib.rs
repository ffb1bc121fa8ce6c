//! What the fuzz targets share.

#[path = "../../tests/properties/laws/mod.rs"]
pub mod laws;
pub mod saved;

use std::sync::Mutex;

use arbitrary::Unstructured;

/// Tries a law, and now and then prints the share of inputs that needed each stage, which `campaign` reports.
pub fn run(law: laws::Law, data: &[u8]) {
    static COUNTS: Mutex<[u64; 4]> = Mutex::new([0; 4]);
    let Ok(decided) = law(&mut Unstructured::new(data)) else { return };
    let mut counts = COUNTS.lock().unwrap();
    for (count, signs) in counts.iter_mut().zip([1, decided.adaptive, decided.exact, decided.ties]) {
        *count += u64::from(signs > 0);
    }
    if counts[0].is_multiple_of(500) {
        let stages = ["adaptive", "exact", "tie"].iter().zip(&counts[1..]).filter(|&(_, &count)| count > 0);
        let shares: Vec<_> =
            stages.map(|(stage, count)| format!("{stage} {}%", 100 * count / counts[0])).collect();
        eprintln!("stages: {}", shares.join(", "));
    }
}
