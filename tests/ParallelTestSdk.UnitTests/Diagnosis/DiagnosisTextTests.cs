using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool;
using ParallelTestSdk.Tool.Diagnose;
using ParallelTestSdk.Tool.Diagnose.Remedies;

namespace ParallelTestSdk.UnitTests.Diagnosis;

public class DiagnosisTextTests
{
    private const string Reproduce = "To reproduce it:\n  dotnet test\n";
    private const string Add = "To avoid it, add to an ItemGroup of the project:\n";

    [Theory]
    [InlineData(
        "PollutedInHost",
        "It fails after Shop.Tax in the same host (3 of 3 runs; alone it passed 4 of 4). "
            + "That class leaves something in the process, such as a static field.\n"
            + Reproduce
            + Add
            + "  <ParallelGroup Include=\"Tax\" Match=\"Shop.Tax\" Alone=\"true\" />"
    )]
    [InlineData(
        "PollutedByEarlierHost",
        "It fails after Shop.Tax has run in an earlier host (3 of 3 runs; alone it passed 4 of 4). "
            + "That class leaves something outside the process, such as a file or rows.\n"
            + Reproduce
            + Add
            + "  <ParallelGroup Include=\"Tax\" Match=\"Shop.Tax\" Alone=\"true\" />"
    )]
    [InlineData(
        "RaceBetweenThreads",
        "It fails while Shop.Tax runs on another thread of the same host (3 of 3 runs; alone it passed 4 of 4).\n"
            + Reproduce
            + Add
            + "  <ParallelGroup Include=\"Tax\" Match=\"Shop.Tax;Shop.Cart\" MaxAtOnce=\"1\" />"
    )]
    [InlineData(
        "RaceBetweenWorkers",
        "It fails beside Shop.Tax in another worker (3 of 3 runs; alone it passed 4 of 4). "
            + "The two share something outside the process.\n"
            + Reproduce
            + Add
            + "  <ParallelGroup Include=\"Tax\" Match=\"Shop.Tax;Shop.Cart\" MaxAtOnce=\"1\" />\n"
            + "What they share was not seen. If it is a database, file or port, give each worker its own, "
            + "and have the tests read the variable (not tried):\n"
            + "  <ParallelEnv Include=\"TEST_RESOURCE\" Value=\"tests_{worker}\" />"
    )]
    public void A_culprit_is_told_with_its_evidence_a_command_and_a_setting(string cause, string expected) =>
        Assert.Equal(
            expected,
            Text(
                new(Enum.Parse<FailureCause>(cause))
                {
                    Culprit = "Shop.Tax",
                    Effect = new(3, 3),
                    FailsAlone = new(0, 4),
                }
            )
        );

    [Theory]
    [InlineData(
        "NeedsEarlierClass",
        9,
        9,
        "It needs Shop.Tax before it in the same host: then it passes (4 of 4 runs; alone it failed 9 of 9).\n"
            + Reproduce
            + Add
            + "  <ParallelGroup Include=\"Tax\" Match=\"Shop.Tax;Shop.Cart\" Together=\"true\" />"
    )]
    [InlineData(
        "Random",
        6,
        20,
        "It fails at random: 6 of 20 runs alone (30%).\n"
            + Reproduce
            + "To avoid it until it is mended, add to a PropertyGroup of the project (not tried):\n"
            + "  <ParallelRetries>3</ParallelRetries>"
    )]
    [InlineData(
        "Broken",
        6,
        6,
        "It fails alone (6 of 6 runs): it is broken, "
            + "or depends on something outside the tests, such as what the failed run left on disk.\n"
            + Reproduce
            + "No setting avoids it. The quarantine list keeps it from failing runs until it is mended."
    )]
    [InlineData(
        "OwnClass",
        6,
        6,
        "It fails with the other tests of its class (6 of 6 runs), and passes without them (4 of 4).\n"
            + Reproduce
            + "No setting avoids it. The quarantine list keeps it from failing runs until it is mended."
    )]
    [InlineData("Unknown", 0, 20, "Could not tell why; alone it passed 20 of 20.\nTo reproduce it:\n  dotnet test")]
    public void So_is_what_it_does_alone(string cause, int failed, int runs, string expected) =>
        Assert.Equal(
            expected,
            Text(
                new(Enum.Parse<FailureCause>(cause))
                {
                    Culprit = "Shop.Tax",
                    Effect = new(4, 4),
                    FailsAlone = new(failed, runs),
                }
            )
        );

    [Fact]
    public void The_command_is_the_runs_own_unless_the_user_says_otherwise_and_shows_no_secret()
    {
        var run = new RunIdentity
        {
            Project = "gone.csproj",
            Configuration = "Release",
            Framework = "net8.0",
            Filter = "Category=Db",
            WorkerOffset = 4,
        };

        var command = TestCommand
            .Like(run, "my tests", ["--framework", "net10.0", "-e", "Db=Host=h;Password=hunter2", "--", "-c"])
            .WithProperty("ParallelReplay", "a b.json");

        var quote = OperatingSystem.IsWindows() ? '"' : '\'';
        Assert.Equal(
            "dotnet test \"my tests\" -c Release --filter \"Category=Db\" -p:ParallelWorkerOffset=4 "
                + "-p:ParallelReplay=\"a b.json\" --framework net10.0 "
                + $"-e {quote}Db=Host=h;Password=***{quote} -- -c",
            command.ToString()
        );
        Assert.Contains("Db=Host=h;Password=hunter2", command.Arguments);
        Assert.Contains(
            "Name it with --project",
            Assert.Throws<UserErrorException>(() => TestCommand.Like(run, null, [])).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("--budget is 'soon'. It accepts off, or a duration", "--budget", "soon")]
    [InlineData("--runs is '2'. It accepts a whole number from 6", "--runs", "2")]
    [InlineData("--rounds is '0'", "--stress", "--rounds", "0")]
    [InlineData("--rounds and --seed need --stress", "--seed", "1")]
    [InlineData("--stress makes its own runs", "--stress", "results")]
    [InlineData("'--filter' is not an option of diagnose", "--filter", "x")]
    [InlineData("--project is 'nowhere', which does not exist", "--project", "nowhere")]
    [InlineData("nothing.jsonl does not exist", "nothing.jsonl", "--", "--filter", "x")]
    public void Wrong_use_is_named(string message, params string[] arguments) =>
        Assert.Contains(
            message,
            Assert
                .Throws<UserErrorException>(() =>
                    Commands
                        .Root()
                        .Parse(["diagnose", .. arguments])
                        .Invoke(new() { EnableDefaultExceptionHandler = false })
                )
                .Message,
            StringComparison.Ordinal
        );

    private static string Text(Finding finding)
    {
        var test = new TimedTest("Shop.Cart.Sums", "Shop.Cart.Sums", Start: 0, End: 1, Outcome.Failed, "boom");
        var testClass = new TimedClass("Shop.Cart", from: 0, to: 1, [test]);
        var host = new TimedHost(worker: 1, start: 0, end: 1, serial: false, [testClass]);
        var failure = new Timeline(workers: 1, [host]).Failures.Single();
        var text = new FindingText(failure, finding);
        var group = text.Group is null ? [] : ProjectLines.OfItems(text.Group.Item([])).Instructions("To avoid it");
        return string.Join('\n', [.. text.Evidence("dotnet test"), .. group, .. text.OtherAdvice()]);
    }
}
