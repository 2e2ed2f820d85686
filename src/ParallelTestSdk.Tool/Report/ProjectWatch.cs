using System.Text.Json;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SharedQueue;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Redis;

namespace ParallelTestSdk.Tool.Report;

/// <summary>Follows one project's queue for a report. It changes nothing there.</summary>
/// <param name="say">Takes a line of news.</param>
internal sealed class ProjectWatch(RedisLink link, QueueKeys keys, Action<string> say, CancellationToken cancellation)
{
    private const int Page = 200;

    private readonly HashSet<string> shown = [];
    private long read;

    public string Name => keys.Project;

    public QueueStatus Status { get; private set; } = new();

    public QueueResults Results { get; } = new();

    public string Progress =>
        Status.Fingerprint is null
            ? $"{Name}: no node has published its tests yet"
            : $"{Name}: {Results.Count} of {Words.Count(Math.Max(Status.Tests, Results.Count), "test")}, {Status.Failures} failed, {Words.Count(Status.Nodes, "node")} at work";

    /// <exception cref="IOException">The queue is out of reach, or lost.</exception>
    public void Refresh()
    {
        var status = RedisQueue.Checked(
            QueueJson.Read<QueueStatus>(
                link.Call(database => (byte[])database.ScriptEvaluate(QueueScripts.Look, keys.All)!, cancellation)
            ),
            link.Address,
            keys.RunId
        );
        if (status.Version == 0 || status.Entries < read || (Status.Id ?? status.Id) != status.Id)
        {
            throw RedisQueue.Lost(link.Address, keys.RunId);
        }

        while (read < status.Entries)
        {
            var entries = link.Call(
                database => database.ListRange(keys.Log, read, Math.Min(read + Page, status.Entries) - 1),
                cancellation
            );
            read += entries.Length > 0 ? entries.Length : throw RedisQueue.Lost(link.Address, keys.RunId);
            Array.ForEach(entries, entry => Take(entry!));
        }

        Status = status;
    }

    /// <summary>All that fails the project outside its tests.</summary>
    public List<string> Problems()
    {
        var missing = Enumerable.Range(0, Status.Units).Where(unit => !Results.Has(unit)).ToList();
        string?[] problems =
        [
            .. Results.Faults,
            Status.Fingerprint is null ? "a node started, but none has published its tests" : null,
            Status.Stopped > 0 ? Dispatcher.FailedFast(Status.Stopped) : null,
            missing.Count > 0
                ? $"{Words.Count(missing.Count, "unit")} of {Status.Units} did not finish: {Names(missing)}"
            : Status.Open > 0
                ? $"{Words.Count(Status.Open, "retry or re-run", "retries or re-runs")} of failed tests did not finish"
            : null,
        ];
        return [.. problems.OfType<string>().Select(problem => $"{Name}: {problem}")];
    }

    private string Names(List<int> units)
    {
        const int Shown = 10;
        try
        {
            var texts = link.Call(
                database =>
                    database.HashGet(
                        keys.Units,
                        [.. units.Take(Shown).Select(unit => (StackExchange.Redis.RedisValue)unit)]
                    ),
                new(canceled: true)
            );
            return Words.Some(
                [
                    .. texts.Select(text => text.IsNull ? "?" : SharedUnit.Parse(text!).Name),
                    .. units.Skip(Shown).Select(_ => ""),
                ],
                Shown
            );
        }
        catch (IOException)
        {
            return "their names are out of reach";
        }
    }

    private void Take(byte[] bytes)
    {
        try
        {
            var (entry, run) = LogEntry.Unpack(bytes);
            Results.Take(entry, run);
            Show(entry, run);
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or InvalidDataException
                        or UserErrorException
                        or KeyNotFoundException
                        or FormatException
            )
        {
            throw new IOException($"the log of {Name} in the queue is damaged: {error.Message}");
        }
    }

    private void Show(LogEntry entry, SavedRun? run)
    {
        void Failed(string test, string? message)
        {
            if (shown.Add(test))
            {
                say($"failed on node {entry.Node}: {test}: {message?.Trim().Split('\n')[0].TrimEnd()}");
            }
        }

        switch (entry.Kind)
        {
            case LogEntry.Failing:
                Failed(entry.Test ?? "", entry.Text);
                break;
            case LogEntry.Results:
                run!.Failures.ToList().ForEach(failure => Failed(failure.Test.FullName, failure.Message));
                break;
            case LogEntry.Fault:
                say($"error on node {entry.Node}: {entry.Text?.Split('\n')[0]}");
                break;
            case LogEntry.Silent:
                say($"node {entry.Node} went silent, and its work on {Name} goes to the others");
                break;
            case LogEntry.Rerun:
                shown.Clear();
                say($"node {entry.Node} started a re-run of what failed in {Name}");
                break;
        }
    }
}
