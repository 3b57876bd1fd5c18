/** The detector as a process. Start at {@code Detector}, which assembles the packages below. */
package dev.levee.detector;
