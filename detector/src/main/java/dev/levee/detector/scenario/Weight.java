package dev.levee.detector.scenario;

import dev.levee.core.scenario.Scenario;

/**
 * How one event counts in one scenario.
 *
 * @param once whether it adds nothing if its value has been counted already
 * @param passHolder whether it came from the holder of a pass
 */
record Weight(int thousandths, boolean once, boolean passHolder) {
  static final Weight FULL = new Weight(Scenario.FULL_WEIGHT, false, false);
}
