//! The classes of the common test conditions of the JCT-VC and the JVET.

use crate::names::squeezed;

const CLASSES: [(&str, &[&str]); 8] = [
    (
        "A",
        &[
            "traffic",
            "peopleonstreet",
            "nebuta",
            "nebutafestival",
            "steamlocomotive",
            "steamlocomotivetrain",
        ],
    ),
    ("A1", &["tango2", "foodmarket4", "campfire"]),
    ("A2", &["catrobot", "catrobot1", "daylightroad2", "parkrunning3"]),
    (
        "B",
        &[
            "kimono",
            "kimono1",
            "parkscene",
            "cactus",
            "basketballdrive",
            "bqterrace",
            "marketplace",
            "ritualdance",
        ],
    ),
    ("C", &["basketballdrill", "bqmall", "partyscene", "racehorsesc"]),
    ("D", &["basketballpass", "bqsquare", "blowingbubbles", "racehorsesd"]),
    ("E", &["fourpeople", "johnny", "kristenandsara"]),
    ("F", &["basketballdrilltext", "chinaspeed", "slideediting", "slideshow", "arenaofvalor"]),
];

/// Returns the class of a standard sequence. Its name may go on, as in `BQMall_832x480_60`.
pub fn of_sequence(name: &str, size: Option<(u32, u32)>) -> Option<&'static str> {
    let stem = squeezed(name.rsplit('/').next()?.split(['_', '-', '.', ' ']).next()?);
    // RaceHorses is in two classes, which only its size tells apart.
    let has_size = |width, height| {
        size == Some((width, height)) || name.contains(&format!("{width}x{height}"))
    };
    match stem.as_str() {
        "racehorses" if has_size(832, 480) => Some("C"),
        "racehorses" if has_size(416, 240) => Some("D"),
        stem => CLASSES.iter().find(|(_, names)| names.contains(&stem)).map(|(class, _)| *class),
    }
}
