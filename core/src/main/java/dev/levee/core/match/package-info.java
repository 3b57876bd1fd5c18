/** Conditions on requests. Limits match broadly and exemptions exactly: see {@code Breadth}. */
package dev.levee.core.match;
