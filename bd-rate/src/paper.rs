//! The luma BD-PSNR that Radünz, da Silveira, Bayer and Cintra report for 100 frames.

use crate::{Method, pairing::Comparison};

const QPS: [f64; 4] = [22.0, 27.0, 32.0, 37.0];
/// In a shorter inter run, the first intra picture weighs far more than in the paper's.
const FEWEST_INTER_FRAMES: u64 = 32;
const SIZES: [(&str, (u32, u32)); 7] = [
    ("PeopleOnStreet", (2560, 1600)),
    ("BasketballDrive", (1920, 1080)),
    ("RaceHorses", (832, 480)),
    ("BlowingBubbles", (416, 240)),
    ("KristenAndSara", (1280, 720)),
    ("BasketballDrillText", (832, 480)),
    ("Foreman", (352, 288)),
];

/// Configuration, sequence, and dB for groups I to IV.
const TABLE: [(&str, &str, [f64; 4]); 25] = [
    ("ai", "PeopleOnStreet", [-0.6074, -0.6127, -0.5696, -0.5774]),
    ("ai", "BasketballDrive", [-0.6194, -0.6434, -0.4549, -0.4452]),
    ("ai", "RaceHorses", [-0.8221, -0.8219, -0.8280, -0.8290]),
    ("ai", "KristenAndSara", [-0.3446, -0.3464, -0.3142, -0.3361]),
    ("ai", "BlowingBubbles", [-0.7275, -0.7425, -0.5495, -0.5391]),
    ("ai", "BasketballDrillText", [-0.3163, -0.3217, -0.2680, -0.2844]),
    ("ai", "Foreman", [-0.3030, -0.3075, -0.2636, -0.2794]),
    ("ra", "PeopleOnStreet", [-0.3995, -0.4030, -0.3748, -0.3797]),
    ("ra", "BasketballDrive", [-0.4855, -0.5054, -0.3629, -0.3423]),
    ("ra", "RaceHorses", [-1.2096, -1.2150, -1.1687, -1.1435]),
    ("ra", "BlowingBubbles", [-0.2784, -0.2849, -0.2440, -0.2525]),
    ("ra", "BasketballDrillText", [-0.4108, -0.4095, -0.3184, -0.3241]),
    ("ra", "Foreman", [-0.2532, -0.2561, -0.2127, -0.2290]),
    ("ldb", "BasketballDrive", [-0.4900, -0.5089, -0.3548, -0.3117]),
    ("ldb", "RaceHorses", [-1.1279, -1.1342, -1.1324, -1.1028]),
    ("ldb", "BlowingBubbles", [-0.2978, -0.3150, -0.2519, -0.2610]),
    ("ldb", "KristenAndSara", [-0.4069, -0.4245, -0.2958, -0.2740]),
    ("ldb", "BasketballDrillText", [-0.4609, -0.4629, -0.3616, -0.3528]),
    ("ldb", "Foreman", [-0.3147, -0.2988, -0.2421, -0.2436]),
    ("ldp", "BasketballDrive", [-0.4932, -0.5139, -0.3542, -0.3153]),
    ("ldp", "RaceHorses", [-1.0903, -1.0940, -1.0929, -1.0637]),
    ("ldp", "BlowingBubbles", [-0.2905, -0.2958, -0.2438, -0.2404]),
    ("ldp", "KristenAndSara", [-0.3889, -0.4062, -0.2791, -0.2544]),
    ("ldp", "BasketballDrillText", [-0.4317, -0.4369, -0.3400, -0.3361]),
    ("ldp", "Foreman", [-0.2828, -0.2927, -0.2308, -0.2381]),
];

/// The paper's figure, if this is one of its experiments. The sequence's name may have a suffix
/// such as `_cif`.
pub fn bd_psnr(comparison: &Comparison, method: Method) -> Option<f64> {
    let Comparison { sequence, config, anchor, test, has_default_options, .. } = comparison;
    let group = ["I", "II", "III", "IV"].iter().position(|group| *group == test.name)?;
    let sequence = sequence.split(['_', '-', '.', ' ']).next()?;
    let (name, size) = SIZES.iter().find(|known| known.0.eq_ignore_ascii_case(sequence))?;
    let config = if config == "ai" { config } else { config.strip_suffix("2013")? };
    let first = anchor.points.first()?;
    let is_alike = *has_default_options
        && method == Method::Cubic
        && anchor.name == "hevc"
        && anchor.qps()? == QPS
        && (first.setup.size, first.setup.coded_depth) == (Some(*size), Some(8))
        && first.setup.chroma.as_deref() == Some("4:2:0")
        && (config == "ai" || first.frames >= Some(FEWEST_INTER_FRAMES));
    TABLE.iter().find(|row| is_alike && (row.0, row.1) == (config, name)).map(|row| row.2[group])
}
