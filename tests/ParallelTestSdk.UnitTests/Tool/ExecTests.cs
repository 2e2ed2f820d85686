using System.Diagnostics;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool;
using ParallelTestSdk.Tool.Exec;

namespace ParallelTestSdk.UnitTests.Tool;

public sealed class ExecTests : IDisposable
{
    private static readonly TimeSpan Long = TimeSpan.FromMinutes(2);

    private readonly TempFolder folder = new();
    private readonly StringWriter output = new();
    private readonly StringWriter errors = new();

    public void Dispose()
    {
        folder.Dispose();
        output.Dispose();
        errors.Dispose();
    }

    [SkippableFact]
    public void In_turn_each_worker_has_its_own_port_and_folder_and_one_failure_stops_no_other()
    {
        Assert.False(
            Execute(
                [
                    "touch \"$TEMP_DIR/x\"; printf '%s|%s' $PORT \"$TEMP_DIR\"; "
                        + "[ $TEST_ENV_NUMBER != 2 ] || { echo no >&2; exit 3; }",
                ],
                serial: true
            )
        );

        var lines = Lines(output).Select(line => line.Split([' ', '|'], 3)).ToList();
        Assert.Equal(["[1]", "[2]", "[3]"], lines.Select(line => line[0]));
        Assert.Equal((3, 3), (lines.DistinctBy(line => line[1]).Count(), lines.DistinctBy(line => line[2]).Count()));
        Assert.DoesNotContain(lines, line => Directory.Exists(line[2]));
        Assert.Equal(["[2] no", "error: worker 2: exit code 3."], Lines(errors));
    }

    [SkippableFact]
    public void Several_arguments_pass_no_shell()
    {
        Assert.True(Execute(["printf", "%s\\n", "$PORT; 'a  b' 日本"]));

        var expected = Enumerable.Range(1, 3).Select(worker => $"[{worker}] $PORT; 'a  b' 日本");
        Assert.Equal(expected, Lines(output).Order());
    }

    [SkippableFact]
    public async Task Workers_run_side_by_side_and_cancelling_ends_their_process_trees()
    {
        NeedsSh();
        using var cancel = new CancellationTokenSource(Long);
        var running = Task.Run(() =>
            Execute([$"sleep 300 & touch '{folder.Root}'/$!; wait"], cancellation: cancel.Token)
        );
        await TestWait.UntilAsync(() => Directory.GetFiles(folder.Root).Length == 3, Long);

        await cancel.CancelAsync();

        Assert.False(await running);
        Assert.Equal(
            Enumerable.Range(1, 3).Select(worker => $"error: worker {worker}: cancelled."),
            Lines(errors).Where(line => line[0] != '[')
        );
        var sleepers = Directory.GetFiles(folder.Root).Select(Path.GetFileName).ToList();

        // An orphan that nobody reaps keeps its id, and has no memory.
        await TestWait.UntilAsync(
            () =>
                !Process
                    .GetProcessesByName("sleep")
                    .Any(sleep => sleepers.Contains($"{sleep.Id}") && sleep.WorkingSet64 > 0),
            Long
        );
    }

    [SkippableFact]
    public void A_missing_program_is_named()
    {
        Assert.False(Execute(["no-such-program", "now"]));

        Assert.StartsWith("error: worker 1: 'no-such-program' cannot be started:", errors.ToString());
    }

    [Fact]
    public void A_plain_run_has_no_workers() =>
        Assert.Contains(
            "ParallelWorkers is 0",
            Assert
                .Throws<UserErrorException>(() =>
                    new PerWorkerRunner(Config("0"), output, errors).Execute(["exit 0"], false, default)
                )
                .Message
        );

    [Theory]
    [InlineData("'--serail' is neither an option nor a program.", "--serail", "--", "env")]
    [InlineData("Required argument missing", "--serial")]
    [InlineData(null, "--", "npm", "@scope/name", "--help", "-p", "--serial")]
    public void Only_what_follows_the_dashes_is_the_command(string? error, params string[] arguments)
    {
        var parsed = Commands.Root().Parse(["exec", .. arguments]);

        Assert.StartsWith(
            error ?? "npm @scope/name --help -p --serial",
            parsed.Errors is [var first, ..] ? first.Message : string.Join(' ', parsed.GetValue<string[]>("command")!)
        );
    }

    private static void NeedsSh() => Skip.If(OperatingSystem.IsWindows(), "These commands are for sh.");

    private static string[] Lines(StringWriter writer) =>
        writer.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries);

    private static RunConfig Config(string workers) =>
        new()
        {
            Properties = { ["ParallelWorkers"] = workers },
            Items =
            {
                new("ParallelEnv", "PORT") { Metadata = { ["Value"] = "{port}" } },
                new("ParallelEnv", "TEMP_DIR") { Metadata = { ["Value"] = "{temp}" } },
            },
        };

    private bool Execute(string[] words, bool serial = false, CancellationToken cancellation = default)
    {
        NeedsSh();
        return new PerWorkerRunner(Config("3"), output, errors).Execute(words, serial, cancellation);
    }
}
