//! A table of sites as some program might save it.

use arbitrary::{Result, Unstructured};
use powercell::Sites;

/// The bytes of a text table that holds exactly the positions of `sites`.
pub fn table(sites: &Sites, style: &mut Unstructured) -> Result<Vec<u8>> {
    let separator = *style.choose(&[",", ", ", ";", "\t", "|", " ", "   "])?;
    let mark = if separator.contains(',') { "." } else { *style.choose(&[".", ","])? };
    let quote = *style.choose(&["", "", "\""])?;
    let line_end = *style.choose(&["\n", "\r\n", "\r"])?;
    let spell = *style.choose::<fn(f64) -> String>(&[
        |value| format!("{value:?}"),
        |value| format!("{value}"),
        |value| format!("{value:+.17E}"),
        |value| format!("{value:.17e}").replace('e', "D"),
    ])?;
    let (has_header, has_labels): (bool, bool) = style.arbitrary()?;

    let row = |label: String, cells: Vec<String>| {
        let cells = has_labels.then_some(label).into_iter().chain(cells);
        cells.map(|cell| format!("{quote}{cell}{quote}")).collect::<Vec<_>>().join(separator)
    };
    let mut lines = vec![style.choose(&["", "# a comment", "% 1 2 3"])?.to_string()];
    if has_header {
        lines.push(style.choose(&["", "Relevé du nord"])?.to_string());
        lines.push(row("name".into(), (0..sites.dim()).map(|axis| format!("x{axis}")).collect()));
    }
    for (site, position) in sites.positions().enumerate() {
        lines
            .push(row(format!("P{site}"), position.iter().map(|&at| spell(at).replace('.', mark)).collect()));
        if style.int_in_range(0..=15)? == 15 {
            lines.push(style.choose(&["", "# note"])?.to_string());
        }
    }

    let text = lines.join(line_end).trim_start().to_owned() + *style.choose(&[line_end, ""])?;
    let marked = format!("\u{FEFF}{text}");
    Ok(match style.int_in_range(0..=4)? {
        0 => text.into_bytes(),
        1 => marked.into_bytes(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.chars().map(|latin| latin as u8).collect(),
    })
}
