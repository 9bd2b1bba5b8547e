/**
 * A bucket of Amazon S3, or of a service that speaks its protocol.
 *
 * <p>S3 refuses requests from a machine whose clock is 15 minutes off, so they are then signed with
 * S3's time. AWS's files are read again when they change, and a role's credentials are renewed
 * before they expire.
 */
@NullMarked
package dev.once.core.s3;

import org.jspecify.annotations.NullMarked;
