//! What loops and calls do so that they can be stopped: they burn fuel, and with `-g` note their place.

use super::io::count_outputs;
use super::{Fuel, Lowerer};
use crate::ir::Block;
use crate::low_ir::{Binary, Compare, Type, Value};

const FUEL: Value = Value::Global("bfx_fuel");
const OPS_IN_A_UNIT: usize = 16;
/// The size of a body includes all that is nested in it, of which one iteration may run little.
const MOST_UNITS: usize = 64;
const SCANNED_BYTES_IN_A_UNIT: i64 = 8;

impl Lowerer<'_, '_> {
    /// For the head of a loop.
    pub fn begin_iteration(&mut self, body: &Block) {
        if self.shared.settings.has_lines {
            let site = self.site();
            self.code.publish(Value::Global("bfx_latest_site"), site);
        }
        match self.shared.settings.fuel {
            Fuel::Unused => {}
            // A loop that only walks on ends when the memory does.
            Fuel::ForEndlessWork if body.shift().is_some_and(|step| step != 0) && count_outputs(body) == 0 => {}
            Fuel::ForEndlessWork => self.burn(1.into()),
            Fuel::ForAllWork => self.burn(((1 + body.size() / OPS_IN_A_UNIT).min(MOST_UNITS) as i64).into()),
        }
    }

    pub(super) fn burn_for_call(&mut self) {
        if self.shared.settings.fuel != Fuel::Unused {
            self.burn(1.into());
        }
    }

    /// For a scan that has come from `start` by steps of this sign.
    pub(super) fn burn_for_scan(&mut self, start: &Value, step: i64) {
        if self.shared.settings.fuel == Fuel::ForAllWork {
            let distance = self.pointer.get().long().minus(start.clone().long()).times(step.signum());
            self.burn(distance.binary(Binary::Divide, SCANNED_BYTES_IN_A_UNIT));
        }
    }

    fn burn(&mut self, units: Value) {
        let left = self.code.keep(FUEL.load(Type::LONG).minus(units));
        self.code.store(FUEL, left.clone());
        self.code.call_unless(left.compare(Compare::AtLeast, 1), "bfx_refuel", []);
    }
}
