//! All words that sklt knows in a table's headers and labels.

use crate::names::{squeezed, words_of};

#[derive(Clone, Copy)]
pub enum Term {
    Sequence,
    Config,
    Codec,
    Qp,
    Frames,
    /// A column that says what was coded. Curves that differ in it never pair.
    Identity,
    /// When, where or how fast an encode ran, which cannot change a figure.
    Circumstance,
    /// A word that turns a circumstance into a setting, as in "real time".
    Setting,
    Remark,
    Anchor,
    Test,
    /// The label of a row that sums others up.
    Total,
    /// A part of any header of a rate.
    Rate,
    /// A whole header of a rate.
    RateUnit,
    /// A word that may stand around a rate's unit.
    AroundUnit,
    /// A part of a header that shows it to be no rate that an encode reached.
    NoRate,
    Luma,
    Cb,
    Cr,
}

impl Term {
    /// The spellings in lower-case letters and digits. Where several fit, the first one counts.
    pub fn words(self) -> impl Iterator<Item = &'static str> + Clone {
        let words = match self {
            Self::Sequence => {
                "sequence sequencename seq seqname testsequence videosequence video videoname clip clipname image input inputfile name filename file source content dataset"
            }
            Self::Config => "config configuration cfg",
            Self::Codec => "transform codec encoder set",
            Self::Qp => "qp qpislice crf",
            Self::Frames => "frames totalframes framecount numframes",
            Self::Identity => {
                "layer layerid view resolution width height framerate bitdepth chromaformat format frameskip startframe"
            }
            Self::Circumstance => {
                "date time datetime timestamp enctime dectime runtime walltime md5 hash host hostname"
            }
            Self::Setting => "real start",
            Self::Remark => "note comment remark status",
            Self::Anchor => "anchor reference ref baseline base",
            Self::Test => "test tested proposed proposal",
            Self::Total => "total average mean avg overall sum",
            Self::Rate => "bitrate kbps mbps kbit mbit",
            Self::RateUnit => "bps kbs mbs bpp bitsperpixel",
            Self::AroundUnit => {
                "bitrate rate actual average avg mean total measured achieved real video"
            }
            Self::NoRate => "target max request control factor point saving delta error",
            Self::Luma => "y luma",
            Self::Cb => "u cb",
            Self::Cr => "v cr",
        };
        words.split(' ')
    }

    /// Whether all of `text` is one of the spellings, in any case and with any punctuation.
    pub fn is(self, text: &str) -> bool {
        let text = squeezed(text);
        self.words().any(|word| word == text)
    }

    /// Whether a word of `title` is one of the spellings, or its plural.
    pub fn is_word_of(self, title: &str) -> bool {
        words_of(title).iter().any(|word| self.is(word.trim_end_matches('s')))
    }

    /// The column with this meaning.
    pub fn find(self, header: &[&str]) -> Option<usize> {
        self.words().find_map(|word| header.iter().position(|title| squeezed(title) == word))
    }
}
