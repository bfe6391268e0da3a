// From the cell to the gauge's outputs. Good enough to rehearse on; it is no cell model.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "transports/sim/model.hpp"

namespace gauge::sim {
namespace {

/// The cell's voltage falls by this much from full to empty.
constexpr double kVoltageSpan = 0.9;

double milliamp_hours(const State& state, std::string_view name) {
  return state.get(name) * 5.0 / state.cell.rsense_mohm;
}

/// The load that the FETs let through.
double flowing_ma(const State& state) {
  const std::string_view fet = state.cell.load_ma > 0 ? "@charge_fet" : "@discharge_fet";
  const bool at_end = state.cell.load_ma > 0 ? state.cell.charge >= 1 : state.cell.charge <= 0;
  return at_end || (state.chip->find(fet) && state.get(fet) == 0) ? 0 : state.cell.load_ma;
}

int cells_of(const State& state) { return static_cast<int>(state.cell.cells); }

}  // namespace

/// The data sheet: reading = converter * CGain / 256 + COff.
double Model::reading_ma() const {
  const double converted =
      flowing_ma(state_) * (1 + state_.cell.gain_error) + state_.cell.offset_ma;
  if (!state_.chip->has(kProtector)) return converted;
  const int offset = static_cast<int>(state_.get("nCGain.COff") ^ 0x20U) - 0x20;
  return converted * state_.get("nCGain.CGain") / 256 + offset * 1.5625 / state_.cell.rsense_mohm;
}

void Model::rest() {
  if (reading_ma() != last_reading_ma_) settle();
}

void Model::settle() {
  update_protector();
  average_ma_ = reading_ma();
  measure(0);
}

void Model::update_protector() {
  if (!chip().has(kProtector)) return;
  const bool failed = state_.get("nBattStatus.PermFail") != 0;
  const bool overrides = state_.get("nProtCfg.CmOvrdEn") != 0;
  const bool dead = failed || state_.get("@ship") != 0;
  state_.put("ProtStatus.PermFail", failed);
  state_.put("@charge_fet", !dead && !(overrides && state_.get("CommStat.CHGOff") != 0));
  state_.put("@discharge_fet", !dead && !(overrides && state_.get("CommStat.DISOff") != 0));
}

void Model::measure(double seconds) {
  Cell& cell = state_.cell;
  const double full = milliamp_hours(state_, "FullCapRep");
  const double moved = full > 0 ? flowing_ma(state_) * seconds / 3600 / full : 0;
  const double charge = std::clamp(cell.charge + moved, 0.0, 1.0);
  cell.volts += (charge - cell.charge) * kVoltageSpan;
  cell.charge = charge;

  const double current = last_reading_ma_ = reading_ma();
  const double time_constant =
      std::ldexp(45.0 / 128, static_cast<int>(state_.get("FilterCfg.CURR")));
  average_ma_ += (current - average_ma_) * (1 - std::exp(-seconds / time_constant));
  state_.put_value("Current", current);
  state_.put_value("AvgCurrent", average_ma_);
  for (const auto* name : {"Power", "AvgPower"}) state_.put_value(name, current * cell.volts);
  for (const auto* name : {"VCell", "AvgVCell", "VFOCV"}) state_.put_value(name, cell.volts);
  for (int i = 1; i <= std::min(4, cells_of(state_)); ++i) {
    // A copy of a real pack keeps the differences between its cells.
    if (seconds > 0 && cells_of(state_) > 1) break;
    for (const auto* stem : {"Cell", "AvgCell"})
      state_.put_value(fmt::format("{}{}", stem, i), cell.volts);
  }
  for (const auto* name : {"Batt", "PCKP"}) state_.put_value(name, cell.volts * cells_of(state_));
  for (const auto* name :
       {"Temp", "AvgTA", "DieTemp", "AvgDieTemp", "Temp1", "AvgTemp1", "IntTemp", "AvgIntTemp"}) {
    state_.put_value(name, cell.degc);
  }
  for (const auto* name : {"RepSOC", "AvSOC", "MixSOC", "VFSOC"})
    state_.put_value(name, 100 * charge);
  for (const auto* name : {"RepCap", "AvCap", "MixCap", "VFRemCap"})
    state_.put_value(name, full * charge);
  const double design = milliamp_hours(state_, "DesignCap");
  if (design > 0) state_.put_value("Age", 100 * milliamp_hours(state_, "FullCapNom") / design);
  constexpr double kNever = 1e9;
  state_.put_value("TTE", current < -1 ? full * charge / -current * 3600 : kNever);
  state_.put_value("TTF", current > 1 ? full * (1 - charge) / current * 3600 : kNever);
  if (chip().has(kSbs) && state_.get("nNVCfg0.enSBS") != 0) update_smart_battery();
}

void Model::update_smart_battery() {
  const Cell& cell = state_.cell;
  const double full = milliamp_hours(state_, "FullCapRep");
  for (const auto* name : {"sPackVoltage", "sCell1", "sAvgCell1"})
    state_.put_value(name, cell.volts);
  for (const auto* name : {"sCurrent", "sAvgCurrent"}) state_.put_value(name, average_ma_);
  state_.put_value("sTemperature", cell.degc);
  state_.put_value("sRelSOC", 100 * cell.charge);
  state_.put_value("sRemCap", full * cell.charge);
  state_.put_value("sFullCap", full);
  state_.put_value("sDesignCap", milliamp_hours(state_, "DesignCap"));
  state_.put("sManfctDate", state_.get("nManfctrDate"));
}

std::vector<std::uint8_t> Model::read_block(Address address) {
  const Register* reg = chip().at(address);
  std::vector<std::uint8_t> bytes;
  if (reg == nullptr || state_.get("nNVCfg0.enSBS") == 0) return bytes;
  if (reg->name == "sDevChemistry") return {'L', 'I', 'O', 'N'};
  for (int i = 0; const Item item = chip().find(fmt::format("n{}{}", reg->name.substr(1), i));
       ++i) {
    const Word word = state_.ram.at(item.reg->address);
    bytes.push_back(word & 0xFF);
    bytes.push_back(word >> 8);
  }
  if (reg->scale.law == Scale::Law::Text) bytes.erase(std::ranges::find(bytes, 0), bytes.end());
  return bytes;
}

/// Under a load the learned words wander, in RAM and in the shadow of page 1Ah alike.
void Model::learn() {
  if (flowing_ma(state_) == 0 || state_.get("Lock.LOCK1") != 0) return;
  const auto wander = [&](std::string_view name) {
    const unsigned count = state_.get(name);
    state_.put(name, (count & ~7U) | ((count + 1) & 7U));
  };
  wander("nRComp0");
  wander("nFullCapNom");
}

}  // namespace gauge::sim
