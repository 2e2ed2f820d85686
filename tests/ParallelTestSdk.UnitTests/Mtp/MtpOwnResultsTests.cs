using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Mtp;

namespace ParallelTestSdk.UnitTests.Mtp;

public sealed class MtpOwnResultsTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly MemoryStream frames = new();
    private readonly MtpOwnResults read;

    public MtpOwnResultsTests() =>
        read = new MtpOwnResults(folder["results"], MtpFramework.MSTest, (_, id, _, name) =>
            new TestEntry(id, "Class", name, name)
        );

    public void Dispose()
    {
        frames.Dispose();
        folder.Dispose();
    }

    [Fact]
    public void A_retry_in_a_new_process_replaces_a_result_and_a_second_one_in_the_same_process_does_not()
    {
        Result("Flaky", Outcome.Failed);
        Result("Rows", Outcome.Skipped);
        Result("Rows", Outcome.Passed);
        Exit(2);
        Result("Flaky", Outcome.Passed);
        Exit(0);

        Assert.Equal(("Rows Skipped, Rows Passed, Flaky Passed", 0), Read());
    }

    [Fact]
    public void An_exit_in_the_middle_of_the_tests_has_no_code()
    {
        Result("One", Outcome.Passed);
        Exit(0, wasRunning: true);

        Assert.Equal(("One Passed", null), Read());
    }

    [Fact]
    public void A_crash_while_a_frame_is_written_keeps_the_results_and_has_no_code()
    {
        Exit(0);
        Result("One", Outcome.Passed);
        Exit(0);
        frames.SetLength(frames.Length - 1);

        Assert.Equal(("One Passed", null), Read());
    }

    [Fact]
    public void Reading_while_the_file_grows_gives_each_result_once_and_takes_no_row_for_a_retry()
    {
        Result("Flaky", Outcome.Failed);
        Result("Rows", Outcome.Skipped);
        Result("Rows", Outcome.Passed);
        Exit(2);
        Result("Flaky", Outcome.Passed);
        Exit(0);

        var bytes = frames.ToArray();
        for (var length = 0; length < bytes.Length; length += 7)
        {
            File.WriteAllBytes(folder["results"], bytes[..length]);
            read.ReadNew();
        }

        Assert.Equal(("Rows Skipped, Rows Passed, Flaky Passed", 0), Read());
    }

    private void Result(string name, Outcome outcome) => frames.WriteFrame(MtpFrameKind.Result, fields =>
        {
            fields.WriteTexts([name, name, "Class", name, "", "", ""]);
            fields.Write((byte)outcome);
            fields.Write(0.5);
            fields.Write(1.0);
        });

    private void Exit(int code, bool wasRunning = false) => frames.WriteFrame(MtpFrameKind.End, fields =>
        {
            fields.Write(code);
            fields.Write(wasRunning);
        });

    private (string Results, int? ExitCode) Read()
    {
        File.WriteAllBytes(folder["results"], frames.ToArray());
        read.ReadRest();
        var results = read.Results.Select(entry => $"{entry.Result.Test.Name} {entry.Result.Outcome}");
        return (string.Join(", ", results), read.ExitCode);
    }
}
