using System.CommandLine;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Redis;
using ParallelTestSdk.Tool.Merge;

namespace ParallelTestSdk.Tool.Report;

/// <summary>What <c>parallel-tests report --queue</c> adds to the command: waiting for a shared run, and its merged files.</summary>
internal sealed class QueueReport
{
    private readonly Option<string> queue = new("--queue")
    {
        Description =
            "Wait for a shared run in this Redis. Without a URL, the variable ParallelQueue gives it, which keeps a password off the command line.",
        HelpName = "url",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string> runId = new("--run-id")
    {
        Description = "With --queue: the nodes' ParallelRunId. Default: that variable, or the CI system's build.",
        HelpName = "id",
    };
    private readonly Option<string> projects = new("--projects")
    {
        Description = "With --queue: how many projects must have run, each target framework and system counted.",
        HelpName = "count",
    };
    private readonly Option<string> timeout = new("--timeout")
    {
        Description = "With --queue: the longest wait. Default: 2h.",
        HelpName = "duration",
    };
    private readonly Option<string> idle = new("--idle-timeout")
    {
        Description = "With --queue: the longest wait while no node is at work. Default: 10m.",
        HelpName = "duration",
    };
    private readonly Option<string> trx = new("--trx")
    {
        Description = "With --queue: the merged TRX file. Default: results.trx beside --output.",
        HelpName = "file",
    };
    private readonly Option<string> junit = new("--junit")
    {
        Description = "With --queue: the merged JUnit file. Default: junit.xml beside --output.",
        HelpName = "file",
    };

    private Option<string>[] Others => [runId, projects, timeout, idle, trx, junit];

    public void AddTo(Command command) => Array.ForEach([queue, .. Others], command.Add);

    /// <param name="paths">The command's own arguments.</param>
    /// <param name="html">The path of its page.</param>
    /// <returns>Null without --queue.</returns>
    public RunTotals? Wait(ParseResult command, string[] paths, string html)
    {
        if (Array.Find(paths, path => path.Contains("://", StringComparison.Ordinal)) is { } url)
        {
            throw WrongUse($"'{SecretUrl.Redact(url)}' is no path. A queue's URL follows --queue.");
        }

        if (command.GetResult(queue) is null)
        {
            return Array.Find(Others, option => command.GetResult(option) is not null) is { } stray
                ? throw WrongUse($"{stray.Name} goes with --queue.")
                : null;
        }

        if (paths.Length > 0)
        {
            throw WrongUse("report reads either a queue or paths.");
        }

        var values = new OptionReader(
            Others.ToDictionary(option => option.Name, option => command.GetValue(option) ?? "")
        );
        var address = RedisAddress.Parse(
            queue.Name,
            command.GetValue(queue)
                ?? Variable(QueueOptions.Property)
                ?? throw WrongUse($"--queue has no URL, and the variable {QueueOptions.Property} is not set.")
        );
        var id = values.Text(runId.Name)
            ?? Variable("ParallelRunId")
            ?? CiSystem.Detect(Environment.GetEnvironmentVariable)?.RunId
            ?? throw WrongUse("--queue needs --run-id, since no CI system names the build.");
        var limits = new WaitLimits(
            values.Seconds(timeout.Name) ?? 7200,
            values.Seconds(idle.Name) ?? 600,
            values.Count(projects.Name, 0, 1, 100_000)
        );
        string Target(Option<string> option, string name) =>
            FileOption.Checked(
                option,
                command.GetValue(option) ?? Path.Combine(Path.GetDirectoryName(html) ?? "", name)
            );
        var (trxPath, junitPath) = (Target(trx, "results.trx"), Target(junit, "junit.xml"));

        void Say(string line) => command.InvocationConfiguration.Output.WriteLine(Words.Safe(line, 600));
        var run = Follow(
            address,
            QueueOptions.IsId(id)
                ? id
                : throw values.Bad(runId.Name, $"one line of at most {QueueOptions.MaxIdLength} characters"),
            limits,
            Say
        );
        run.Notes.ForEach(Say);
        TrxWriter.Write(trxPath, run.Runs, run.Problems);
        JUnitWriter.Write(junitPath, run.Runs, run.Problems);
        Say($"wrote {trxPath} and {junitPath}");
        return new(run.Runs, run.Problems);
    }

    private static UserErrorException WrongUse(string message) => new(UserErrorException.BadValue, message);

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? value : null;

    /// <summary>A report that is cancelled still writes what it has.</summary>
    private static SharedRun Follow(RedisAddress address, string id, WaitLimits limits, Action<string> say)
    {
        using var cancellation = new CancellationTokenSource();
        void Cancel(PosixSignalContext signal)
        {
            signal.Cancel = true;
            cancellation.Cancel();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Cancel);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Cancel);
        using var link = new RedisLink(address, Math.Min(QueueOptions.UsualOutage, limits.Timeout))
        {
            Warn = text => say(Words.Warning(WarningCode.QueueConnection, text)),
        };
        return new RunWatch(link, id, say, cancellation.Token).Wait(limits);
    }
}
