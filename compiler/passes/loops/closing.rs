//! The rules that close a nest of loops together. Several passes try them on a loop of their own.

use super::{closed_form, single_trip};
use crate::passes::Pass::{self, Rules};
use crate::passes::scalar::{if_conversion, merge};

pub const CLOSE_LOOPS: Pass = Rules(&[single_trip::run, closed_form::run, if_conversion::needless_tests, merge::run]);
pub const CONVERT_TESTS: Pass = Rules(&[single_trip::run, closed_form::run, if_conversion::run, merge::run]);
