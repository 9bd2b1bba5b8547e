/** Entries in storage that knows only names and bytes, such as a bucket or a web server. */
@NullMarked
package dev.once.core.objects;

import org.jspecify.annotations.NullMarked;
