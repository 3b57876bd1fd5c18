/** Amounts, durations, sizes and rates as people write them. */
package dev.levee.core.units;
