# Keeps Once's results in GitLab's cache, with no server and no secret, for each job that has
# "extends: .once". It needs GitLab 16.1 or later. A job may set these variables:
#
#   ONCE_URL     Where the standalone tarball is. Without it, once must be on PATH.
#   ONCE_SHA256  The digest that the tarball must have.
#   ONCE_TRIM    The options of "once trim". By default they are --max-size 500M --max-age 14d.
.once:
  cache:
    key: once-$CI_JOB_NAME_SLUG-$CI_COMMIT_REF_SLUG
    fallback_keys:
      - once-$CI_JOB_NAME_SLUG-$CI_DEFAULT_BRANCH
    paths: [.once-remote]
    # The next build needs the results of one that has failed, too.
    when: always
  before_script:
    - |
      once_job=$CI_PROJECT_DIR.tmp/once-$CI_JOB_ID
      mkdir -p "$once_job" "$CI_PROJECT_DIR/.once-remote"
      if [ -n "${ONCE_URL:-}" ]; then
        curl -fsSL --retry 3 -o "$once_job/once.tar.gz" --url "$ONCE_URL"
        [ -z "${ONCE_SHA256:-}" ] || echo "$ONCE_SHA256  $once_job/once.tar.gz" | sha256sum -c - || exit 1
        tar -xzf "$once_job/once.tar.gz" -C "$once_job" --strip-components=1
      fi
      # Only new results are uploaded, so the local cache must start empty.
      export PATH="$once_job/bin:$PATH" ONCE_DIR="$once_job/cache"
      ONCE_REMOTE=file://$(printf %s "$CI_PROJECT_DIR" | sed 's/%/%25/g')/.once-remote
      export ONCE_REMOTE
      command -v once >/dev/null || { echo 'Install once first, or set ONCE_URL.' >&2; exit 1; }
      # It fetches while the build configures.
      once agent start || true
      # Not in after_script, since a container's processes may be killed before that.
      trap 'once flush || true' EXIT
  after_script:
    - |
      once_job=$CI_PROJECT_DIR.tmp/once-$CI_JOB_ID
      export PATH="$once_job/bin:$PATH" ONCE_DIR="$once_job/cache"
      ONCE_REMOTE=file://$(printf %s "$CI_PROJECT_DIR" | sed 's/%/%25/g')/.once-remote
      export ONCE_REMOTE
      # shellcheck disable=SC2086 # It holds several words.
      once trim ${ONCE_TRIM:---max-size 500M --max-age 14d} || echo 'The results are saved untrimmed.' >&2
      once stats || true
      # Nothing may write to the directory while it is packed.
      once agent stop || true
      rm -rf "$once_job"
