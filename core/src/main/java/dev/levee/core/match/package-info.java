/** Conditions on requests. Limits match broadly and exemptions exactly: see {@code MatchMode}. */
package dev.levee.core.match;
