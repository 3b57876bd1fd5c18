/** Turns refusals and the state of limits into HTTP: headers, problem details and pages. */
package dev.levee.core.respond;
