/**
 * Scenarios as data, and their reader. The defaults are in {@code scenarios.yaml} beside these
 * classes. The detector runs them.
 */
package dev.levee.core.scenario;
