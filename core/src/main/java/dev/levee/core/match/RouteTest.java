package dev.levee.core.match;

import java.util.function.Predicate;

/** A test that looks at nothing but the method and the path. */
interface RouteTest extends Predicate<RequestAttributes> {}
