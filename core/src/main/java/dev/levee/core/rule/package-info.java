/** What the operator asked for: exemptions, filters, tiers and limits, and their readers. */
package dev.levee.core.rule;
