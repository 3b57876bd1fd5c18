/** The configuration file, one record for each section. Start at {@code ConfigReader}. */
package dev.levee.core.config;
