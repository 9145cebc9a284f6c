//! The flags with which `transforms search` sweeps other integer functions than the sign.

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use sklt_lab::transforms::{self, Document};
use sklt_transform::integer_search::{Base, Sweep};
use sklt_transform::rounding::Rounding;

#[derive(Args)]
pub struct Functions {
    /// Apply these functions to alpha times the matrix, and sweep alpha [default: the paper's sign]
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = function())]
    function: Vec<Rounding>,
    /// The largest magnitude of an entry, from 1 to 3
    #[arg(long, value_name = "N", default_value_t = 3, requires = "function", value_parser = value_parser!(u32).range(1..=3))]
    largest: u32,
    /// The matrix that is rounded
    #[arg(long, default_value = "klt", requires = "function", value_parser = ["klt", "dct"])]
    base: String,
}

fn function() -> impl TypedValueParser<Value = Rounding> {
    PossibleValuesParser::new(Rounding::ALL.map(Rounding::name)).try_map(|name| {
        Rounding::ALL
            .into_iter()
            .find(|function| function.name() == name)
            .ok_or("it is no function")
    })
}

impl Functions {
    pub fn search(self, size: usize) -> Result<Document> {
        if self.function.is_empty() {
            return transforms::search(size);
        }
        let base = if self.base == "dct" { Base::Dct } else { Base::Klt };
        let functions = sklt_lab::distinct(&self.function);
        transforms::integer_search(&Sweep { size, functions, largest: self.largest, base })
    }
}
