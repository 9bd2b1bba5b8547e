/** A bucket of Amazon S3, or of a service that speaks its protocol. */
@NullMarked
package dev.once.core.s3;

import org.jspecify.annotations.NullMarked;
