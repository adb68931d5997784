# A GitHub Actions job for a repository of robot programs. Copy it to .github/workflows/.
# It expects the program in cell/, and an earlier `taktc cycle cell --json` in cell/baseline.json.
name: robot
on: [push, pull_request]

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: Install taktc
        # Set the repository variable TAKTC_GIT to where you keep taktc's sources.
        run: cargo install --locked --git "${{ vars.TAKTC_GIT }}" taktc
      - name: Check
        run: taktc check cell --strict --message-format short
      - name: Test
        run: taktc test cell --junit results.xml
      - name: Gate the cycle time
        run: taktc cycle cell --max-time 60 --baseline cell/baseline.json --html cycle.html
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: reports
          path: |
            results.xml
            cycle.html
