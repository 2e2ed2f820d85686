using System.Diagnostics;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.PackageTests;

/// <summary>Runs in a real terminal, a tmux server of the test's own, and reads its screen.</summary>
public sealed class TerminalTests : IDisposable
{
    private readonly string folder = Scratch.NewRunFolder("terminal");
    private readonly string server = $"pts-{Guid.NewGuid():N}";
    private string? tmux;

    public void Dispose()
    {
        if (tmux is not null)
        {
            Tmux("kill-server");
        }
    }

    [SkippableFact]
    public void The_live_display_fits_a_narrow_window_and_leaves_nothing_behind()
    {
        Start(width: 50, noColor: "", "--tl:off");

        var during = WaitFor(
            @"(?m)^(\[#*-*\] )?\d+ s: 17/18 tests, 1 failed.*\n  1 +\d+ s  Ordinary.Alpha.Two\n  2 +idle$"
        );
        var after = Finish();

        Assert.All(during.Split('\n').Where(line => line.Contains("/18 tests", StringComparison.Ordinal)), line =>
            Assert.InRange(line.Length, 0, 49)
        );
        Assert.Matches(
            @"(?m)^\[NUnit4\] worker 2 failed Ordinary.Beta.Two\n  Failed Two \[.*\]\n"
                + @"  Error Message:\n   ProbeException : boom\n  Stack Trace:\n",
            after
        );
        Assert.DoesNotMatch("/18|idle|starting", after);
    }

    [SkippableFact]
    public void Beside_the_terminal_logger_there_are_whole_lines_and_a_failure_shows_before_the_end()
    {
        Start(width: 120, noColor: "", "--tl:on", "-p:ParallelProgressInterval=1s");

        var during = WaitFor(@"(?m)^\[NUnit4\] \d+ s: 17/18 tests, 1 failed(, about \d+ s left)? \| 1: Alpha$");
        var after = Finish();

        Assert.Contains("\n[NUnit4] worker 2 failed Ordinary.Beta.Two\n    ProbeException : boom\n       at ", during);
        Assert.DoesNotContain("Testing (", after);
    }

    [SkippableTheory]
    [InlineData("", true)]
    [InlineData("1", false)]
    public void The_bar_has_colour_unless_NO_COLOR_is_set(string noColor, bool coloured)
    {
        Start(width: 100, noColor, "--tl:off");

        WaitFor(@"(?m)^\[#+-*\] \d+ s: 17/18 tests, 1 failed");
        var bar = Tmux("capture-pane", "-p", "-e")
            .Split('\n')
            .Single(line => line.Contains("17/18 tests", StringComparison.Ordinal));
        Finish();

        Assert.Equal(coloured, bar.Contains("\e[31m#", StringComparison.Ordinal));
    }

    /// <summary>
    /// A terminal's Ctrl+C reaches every process of its job: worker 2's teardown is under way, and worker 1 is testing.
    /// </summary>
    [SkippableFact]
    public void Ctrl_C_under_the_terminal_logger_leaves_no_workers_database()
    {
        File.WriteAllText(
            Path.Combine(folder, "properties.props"),
            """
            <Project><PropertyGroup>
              <Here>cd "$(MSBuildStartupDirectory)"</Here>
              <ParallelWorkerSetup>$(Here); mkdir shop_$(ParallelWorkerNumber)</ParallelWorkerSetup>
              <HangOnce>if mkdir dropping; then sleep 200; fi</HangOnce>
              <ParallelWorkerTeardown>$(Here); $(HangOnce); rmdir shop_$(ParallelWorkerNumber)</ParallelWorkerTeardown>
            </PropertyGroup></Project>
            """
        );
        Processes.EnableInterrupts();
        Start(width: 120, noColor: "", "--tl:on");
        Assert.True(Poll.Until(() => Directory.Exists(Path.Combine(folder, "dropping")), DotnetProcess.TimeLimit));
        Assert.True(Poll.Until(() => Directory.GetDirectories(folder, "shop_*").Length == 2, DotnetProcess.TimeLimit));

        Tmux("send-keys", "C-c");

        Assert.Contains("the run was cancelled", WaitFor("(?m)^exit code [1-9]"), StringComparison.Ordinal);
        Assert.Empty(Directory.GetDirectories(folder, "shop_*"));
    }

    private void Start(int width, string noColor, params string[] arguments)
    {
        tmux = OutsideProgram.Require("tmux");
        File.WriteAllLines(
            Path.Combine(folder, "times.log"),
            Stacks.OrdinaryClasses.Select(name => $"NUnit4/{name}:{(name == "Ordinary.Alpha" ? 9 : 1)}")
        );
        Tmux([
            "new-session",
            "-d",
            "-x",
            $"{width}",
            "-y",
            "24",
            "-c",
            folder,
            "sh",
            "-c",
            "trap : INT; \"$@\"; echo \"exit code $?\"; read _",
            "sh",
            "env",
            $"NO_COLOR={noColor}",
            Sdk.Dotnet,
            "test",
            Sample.Named("NUnit4").Project,
            "--no-build",
            "--filter",
            "FullyQualifiedName~Ordinary.",
            "-p:ParallelWorkers=2",
            "-p:GroupBy=Runtime",
            "-p:ParallelRuntimeLog=times.log",
            .. arguments,
        ]);
    }

    private string Finish()
    {
        File.WriteAllText(Path.Combine(folder, "seen"), "");
        return WaitFor("(?m)^exit code 1$");
    }

    /// <returns>The screen and what has scrolled off it, with wrapped lines joined.</returns>
    private string WaitFor(string pattern)
    {
        var screen = "";
        var waited = Stopwatch.StartNew();
        while (waited.Elapsed < DotnetProcess.TimeLimit && !Regex.IsMatch(screen, $"{pattern}|(?m)^exit code "))
        {
            var lines = Tmux("capture-pane", "-p", "-J", "-S", "-").Split('\n');
            screen = string.Join('\n', lines.Select(line => line.TrimEnd()));
            Thread.Sleep(250);
        }

        Assert.True(Regex.IsMatch(screen, pattern), $"The terminal should show {pattern}\n{screen}");
        return screen;
    }

    private string Tmux(params string[] arguments)
    {
        var start = new ProcessStartInfo(tmux!, ["-L", server, "-f", "/dev/null", .. arguments])
        {
            RedirectStandardOutput = true,
        };
        ChildEnvironment.Scrub(start.Environment);
        start.Environment["PROBE_RECORDS"] = Path.Combine(folder, "records.tsv");
        start.Environment["PROBE_SCRIPT"] = "Ordinary.Alpha.Two=wait:seen;Ordinary.Beta.Two=take:600,fail:boom";
        using var process = Process.Start(start)!;
        return process.StandardOutput.ReadToEnd();
    }
}
