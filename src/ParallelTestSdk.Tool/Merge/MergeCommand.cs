using System.CommandLine;
using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Tool.Merge;

/// <summary><c>parallel-tests merge</c>.</summary>
internal sealed class MergeCommand
{
    private const int MostListed = 50;

    private readonly Argument<string[]> paths = new("folder")
    {
        Description =
            "The shards' results folders, or a folder above them. With --seed: TRX or JUnit files, or their folders.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> output = new("--output", "-o")
    {
        Description = "The folder for the files that are not named below.",
        HelpName = "folder",
        DefaultValueFactory = _ => "merged",
    };
    private readonly Option<string> trx = new("--trx")
    {
        Description = "Default: results.trx in --output.",
        HelpName = "file",
    };
    private readonly Option<string> junit = new("--junit")
    {
        Description = "Default: junit.xml in --output.",
        HelpName = "file",
    };
    private readonly Option<string> log = new("--log")
    {
        Description = "The runtime log to update or create. Default: runtimes.log in --output.",
        HelpName = "file",
    };
    private readonly Option<bool> seed = new("--seed")
    {
        Description = "Only add the classes that the log lacks, with their times in TRX or JUnit files of any run.",
    };
    private readonly Option<string> assembly = new("--assembly")
    {
        Description = "With --seed: the tests' assembly, without .dll, for files that do not name it.",
        HelpName = "name",
    };

    public static Command Create()
    {
        var merge = new MergeCommand();
        var command = new Command(
            "merge",
            "Checks that the shards of a run add up, writes one TRX file, JUnit file and runtime log, and exits with the verdict."
        )
        {
            merge.paths,
            merge.output,
            merge.trx,
            merge.junit,
            merge.log,
            merge.seed,
            merge.assembly,
        };
        command.SetAction(parsed => parsed.GetValue(merge.seed) ? merge.Seed(parsed) : merge.Merge(parsed));
        return command.WithExamples(
            "merge shards --log runtimes.log",
            "merge results-1 results-2 --trx all.trx --junit all.xml",
            "merge --seed TestResults --log runtimes.log"
        );
    }

    private static UserErrorException WrongUse(string message) => new(UserErrorException.BadValue, message);

    private static void Summarise(ShardMerge merge, Action<string> say)
    {
        foreach (var project in merge.Projects)
        {
            var seconds = project.Shards.ConvertAll(shard => shard.Run.Seconds);
            var balance = string.Create(
                CultureInfo.InvariantCulture,
                $"{(seconds.Max() > 0 ? 100 * seconds.Average() / seconds.Max() : 100):0}%"
            );
            say(
                $"{project.Title}: {Words.Count(project.Runs.Sum(run => run.Results.Count), "result")} from {Words.Count(project.Shards.Count, "shard")}, the slowest {Duration.Format(seconds.Max())}, {balance} balance"
            );
        }

        merge.Notes.ForEach(say);
        var failures = merge
            .Runs.SelectMany(run =>
                run.Failures.Select(failure =>
                    $"failed: {failure.Test.FullName} in {run.Identity.Assembly}: {failure.Message?.Trim().Split('\n')[0].TrimEnd()}"
                )
            )
            .ToList();
        failures
            .Take(MostListed)
            .Concat(failures.Count > MostListed ? [$"and {failures.Count - MostListed} more failed"] : [])
            .ToList()
            .ForEach(say);
        merge.Problems.ForEach(problem => say($"error: {problem.ReplaceLineEndings(" ")}"));
    }

    private static string Verdict(ShardMerge merge)
    {
        var results = merge.Runs.SelectMany(run => run.Results).ToList();
        int Count(Outcome outcome) => results.Count(result => result.Outcome == outcome);
        return $"{(merge.Passed ? "Passed" : "Failed")}: {Count(Outcome.Passed)} passed, {Count(Outcome.Failed)} failed, {Count(Outcome.Skipped)} skipped"
            + (results.Count(result => result.IsFlaky) is > 0 and var flaky ? $", {flaky} flaky" : "")
            + (merge.Problems.Count > 0 ? $", {Words.Count(merge.Problems.Count, "error")}" : "");
    }

    private static IEnumerable<string> Reports(string folder) =>
        Directory
            .EnumerateFiles(folder, "*", SearchOption.AllDirectories)
            .Where(path => Path.GetExtension(path).ToUpperInvariant() is ".TRX" or ".XML")
            .Order(StringComparer.Ordinal);

    private int Merge(ParseResult command)
    {
        void Say(string line) => command.InvocationConfiguration.Output.WriteLine(Words.Safe(line, 2000));
        var given = Paths(command);
        if (
            command.GetValue(assembly) is not null
            || Array.Exists(given, path =>
                File.Exists(path) && !path.EndsWith(RunFiles.Suffix, StringComparison.Ordinal)
            )
        )
        {
            throw WrongUse(
                "merge reads the results folders of shards. TRX and JUnit files, and --assembly, go with --seed."
            );
        }

        var (trxPath, junitPath, logPath) = (
            Target(command, trx, "results.trx"),
            Target(command, junit, "junit.xml"),
            Target(command, log, "runtimes.log")
        );
        var (runs, unread) = (new List<SavedRun>(), new List<string>());

        // A folder that is not there is most often that of a node that died, which is the run's failure and no wrong use.
        unread.AddRange(given.Where(path => !Path.Exists(path)).Select(path => $"{path} does not exist"));
        foreach (var path in given.SelectMany(path => File.Exists(path) ? [path] : RunFiles.InFolder(path)))
        {
            try
            {
                runs.Add(RunReader.Read(path));
            }
            catch (UserErrorException error)
            {
                unread.Add(error.Message);
            }
        }

        var merge = new ShardMerge(runs, unread);
        Summarise(merge, Say);
        TrxWriter.Write(trxPath, merge.Runs, merge.Problems);
        JUnitWriter.Write(junitPath, merge.Runs, merge.Problems);
        try
        {
            RuntimeLog.Update(logPath, times =>
                times
                    .Warnings.Concat(merge.Record(times))
                    .ToList()
                    .ForEach(warning => Say(Words.Warning(WarningCode.LogNotRead, warning)))
            );
            Say($"wrote {trxPath}, {junitPath} and {logPath}");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or UserErrorException)
        {
            Say(
                Words.Warning(
                    WarningCode.TimesNotWritten,
                    $"the runtimes were not written to {logPath}: {error.Message}"
                )
            );
            Say($"wrote {trxPath} and {junitPath}");
        }

        Say(Verdict(merge));
        return merge.Passed ? ExitCodes.Passed : ExitCodes.Failed;
    }

    private int Seed(ParseResult command)
    {
        void Say(string line) => command.InvocationConfiguration.Output.WriteLine(Words.Safe(line, 2000));
        if ((command.GetValue(trx) ?? command.GetValue(junit)) is not null)
        {
            throw WrongUse("--seed writes only a runtime log, so it takes neither --trx nor --junit.");
        }

        var logPath = Target(command, log, "runtimes.log");
        var times = new ReportTimes(command.GetValue(assembly)?.Trim() is { Length: > 0 } name ? name : null);
        foreach (var path in Paths(command))
        {
            // A results folder holds other XML too, such as coverage.
            if (
                Directory.Exists(path)
                    ? Reports(path).Where(times.Add).ToList().Count == 0
                    : !File.Exists(path) || !times.Add(path)
            )
            {
                throw new UserErrorException(
                    UserErrorException.BadFile,
                    $"{Words.Safe(path)} {(Directory.Exists(path) ? "holds no TRX or JUnit file" : File.Exists(path) ? "is neither a TRX nor a JUnit file" : "does not exist")}."
                );
            }
        }

        var classes = times.Classes.ToList();
        if (classes.Count == 0)
        {
            throw new UserErrorException(UserErrorException.BadFile, "The files hold no result that names its class.");
        }

        var added = 0;
        RuntimeLog.Update(logPath, known =>
        {
            // What a run of ours measured has the fixtures in it, so it stays.
            var lacking = classes.FindAll(entry => known.Find(entry.Assembly, entry.Class) is null);
            lacking.ForEach(entry => known.Set(entry.Assembly, entry.Class, entry.Seconds));
            known.Warnings.ForEach(warning => Say(Words.Warning(WarningCode.LogNotRead, warning)));
            added = lacking.Count;
        });
        Say(
            $"added {Words.Classes(added)} to {logPath}{(added < classes.Count ? $", which had {classes.Count - added} already" : "")}"
        );
        return ExitCodes.Passed;
    }

    /// <summary>Otherwise a misspelt option would be taken for a folder.</summary>
    private string[] Paths(ParseResult command) =>
        Array.Find(command.GetRequiredValue(paths), path => path.Length == 0 || (path[0] == '-' && !Path.Exists(path)))
            is { } bad
            ? throw WrongUse($"'{Words.Safe(bad)}' is neither an option of merge nor a folder.")
            : command.GetRequiredValue(paths);

    private string Target(ParseResult command, Option<string> option, string name) =>
        FileOption.Checked(option, command.GetValue(option) ?? Path.Combine(command.GetRequiredValue(output), name));
}
