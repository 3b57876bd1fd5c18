/** {@code levee init}: writes a first config, fitted to access logs if there are any. */
package dev.levee.cli.init;
