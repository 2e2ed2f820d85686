name: Release

on:
  push:
    tags: ['v*']

permissions: {}

jobs:
  pack:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v4
        with:
          # MinVer needs the tags and the commits that lead to them.
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json

      # ContinuousIntegrationBuild maps the symbols' source paths, which Source Link needs to find the files.
      - name: Pack
        run: dotnet pack -c Release -o artifacts/packages -p:ContinuousIntegrationBuild=true

      # They differ when the tag is no SemVer version, is below 0.1.0, or shares its commit with a higher tag.
      - name: Check that the packages have the tag's version
        run: |
          version=${GITHUB_REF_NAME#v}
          expected=$(printf '%s\n' ParallelTestSdk{,.Tool}."$version".{nupkg,snupkg} | sort)
          packed=$(find artifacts/packages -type f -printf '%f\n' | sort)
          if [ "$packed" != "$expected" ]; then
            echo "::error::The tag $GITHUB_REF_NAME does not match what was packed: ${packed//$'\n'/ }"
            exit 1
          fi

      - name: Install the servers that the tests use
        run: sudo apt-get update && sudo apt-get install --yes --no-install-recommends redis-server tmux

      - name: Test the packages that will be published
        run: dotnet test -c Release -m:1
        env:
          PTS_PACKAGES: artifacts/packages

      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: artifacts/packages
          if-no-files-found: error

  # A job of its own, so that no code of the repository or its dependencies runs where the key is.
  publish:
    needs: pack
    runs-on: ubuntu-latest
    timeout-minutes: 15
    environment: release
    steps:
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - uses: actions/download-artifact@v4
        with:
          name: packages

      # The job can be run again after a partial failure: it skips what is published, and pushes symbols on their own.
      - name: Publish the packages and their symbols
        run: |
          if [ -z "$NUGET_API_KEY" ]; then
            echo "::error::The secret NUGET_API_KEY is not set."
            exit 1
          fi
          dotnet nuget push '*.nupkg' --no-symbols --source nuget.org --api-key "$NUGET_API_KEY" --skip-duplicate
          dotnet nuget push '*.snupkg' --source nuget.org --api-key "$NUGET_API_KEY" --skip-duplicate
        env:
          NUGET_API_KEY: ${{ secrets.NUGET_API_KEY }}
