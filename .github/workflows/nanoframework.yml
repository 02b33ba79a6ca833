# Makes the nanoFramework packages and images from the published dependencies, which .ci/run does without.
name: nanoFramework

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  pack:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: dotnet pack nuget/nanoFramework.proj
      - uses: actions/upload-artifact@v4
        with:
          name: nanoframework
          path: |
            artifacts/packages
            artifacts/images
          if-no-files-found: error
