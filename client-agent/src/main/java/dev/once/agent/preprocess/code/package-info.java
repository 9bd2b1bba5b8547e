/**
 * Works out from a scan what a unit's code may expand to, without expanding it. Every answer errs
 * towards "may".
 */
@NullMarked
package dev.once.agent.preprocess.code;

import org.jspecify.annotations.NullMarked;
