/**
 * Overload protection for one server. Start at {@link dev.levee.core.overload.LoadShedder}.
 *
 * <p>Two questions are kept apart. {@code AdaptiveLimit} decides how many requests the server gets
 * at once, and a wrong answer only makes requests wait. {@code OverloadDetector} decides whether
 * waiting is hopeless, and nothing is refused until it does.
 */
package dev.levee.core.overload;
