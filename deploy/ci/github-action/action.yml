name: Once
description: >-
  Keeps Once's results in GitHub's cache, with no server and no secret. Use it before the build,
  and again after it with "step: save".

inputs:
  step:
    description: Either "restore" or "save". A composite action cannot add a step to the job's end.
    default: restore
  url:
    description: To restore, where the standalone tarball is. Without it, once must be on PATH.
    default: ""
  sha256:
    description: To restore, the digest that the tarball must have.
    default: ""
  key:
    description: To restore, the name of the cache. Jobs that build different things need different ones.
    default: ${{ github.workflow }}-${{ github.job }}-${{ strategy.job-index }}
  trim:
    description: To save, the options of "once trim".
    default: --max-size 500M --max-age 14d

runs:
  using: composite
  steps:
    - name: Set Once up
      id: setup
      if: inputs.step != 'save'
      shell: bash
      # Inputs are passed as variables, so that the shell never reads them as code.
      env:
        STEP: ${{ inputs.step }}
        URL: ${{ inputs.url }}
        SHA256: ${{ inputs.sha256 }}
        KEY: ${{ inputs.key }}
      run: |
        fail() { echo "::error::$1"; exit 1; }
        [[ $STEP == restore ]] || fail 'The input "step" must be "restore" or "save".'
        if [[ -n $URL ]]; then
          program=$(mktemp -d "$RUNNER_TEMP/once-program-XXXXXX")
          curl -fsSL --retry 3 -o "$program.tar.gz" --url "$URL"
          [[ -z $SHA256 || $(sha256sum <"$program.tar.gz") == "${SHA256,,} "* ]] ||
            fail 'The tarball does not have the digest in the input "sha256".'
          tar -xzf "$program.tar.gz" -C "$program" --strip-components=1
          echo "$program/bin" >>"$GITHUB_PATH"
        else
          command -v once >/dev/null || fail 'Install once first, or give the input "url".'
        fi
        remote=$RUNNER_TEMP/once-remote
        mkdir -p "$remote"
        prefix="once-${KEY//[^[:alnum:]._-]/_}-$RUNNER_OS-$RUNNER_ARCH-"
        echo "prefix=$prefix" >>"$GITHUB_OUTPUT"
        {
          # Only new results are uploaded, so the local cache must start empty.
          echo "ONCE_DIR=$(mktemp -d "$RUNNER_TEMP/once-cache-XXXXXX")"
          echo "ONCE_REMOTE=file://${remote//%/%25}"
          echo "ONCE_ACTION_PATH=$remote"
          # A cache cannot be replaced, so each run saves a new one.
          echo "ONCE_ACTION_KEY=$prefix$GITHUB_RUN_ID-$GITHUB_RUN_ATTEMPT"
        } >>"$GITHUB_ENV"

    - name: Restore the results
      if: inputs.step != 'save'
      uses: actions/cache/restore@v4
      with:
        path: ${{ env.ONCE_ACTION_PATH }}
        key: ${{ env.ONCE_ACTION_KEY }}
        restore-keys: ${{ steps.setup.outputs.prefix }}

    - name: Start the agent, which fetches while the build configures
      if: inputs.step != 'save'
      shell: bash
      run: once agent start || true

    # These two also run after a failed build, whose results the next one needs.
    - name: Finish the uploads, and trim
      if: ${{ !cancelled() && inputs.step == 'save' && env.ONCE_ACTION_KEY != '' }}
      shell: bash
      env:
        TRIM: ${{ inputs.trim }}
      run: |
        read -rd '' -a options <<<"$TRIM" || true
        once trim "${options[@]}" || echo '::warning::The results are saved untrimmed.'
        once stats || true
        # Nothing may write to the directory while it is packed.
        once agent stop || true

    - name: Save the results
      if: ${{ !cancelled() && inputs.step == 'save' && env.ONCE_ACTION_KEY != '' }}
      uses: actions/cache/save@v4
      with:
        path: ${{ env.ONCE_ACTION_PATH }}
        key: ${{ env.ONCE_ACTION_KEY }}
