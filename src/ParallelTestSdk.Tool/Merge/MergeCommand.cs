using System.CommandLine;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Tool.Gate;

namespace ParallelTestSdk.Tool.Merge;

/// <summary><c>parallel-tests merge</c>.</summary>
internal sealed class MergeCommand(Func<string, string?> variables)
{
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

    private readonly GateOptions gate = new(variables);

    public static Command Create(Func<string, string?> variables) => new MergeCommand(variables).Build();

    /// <returns>The runs, and a message for each path or file that could not be read.</returns>
    private static (List<SavedRun> Runs, List<string> Errors) ReadRuns(string[] paths)
    {
        // A missing folder is most often that of a node that died. That fails the run, and is no wrong use.
        var errors = paths
            .Where(path => !Path.Exists(path))
            .Select(path => $"{CommandSecrets.Hide(path, [path])} does not exist")
            .ToList();
        var runs = new List<SavedRun>();
        foreach (var file in paths.SelectMany(path => File.Exists(path) ? [path] : RunFiles.FindInFolder(path)))
        {
            try
            {
                runs.Add(RunReader.Read(file));
            }
            catch (UserErrorException error)
            {
                errors.Add(error.Message);
            }
        }

        return (runs, errors);
    }

    private static bool IsOtherFileThanARun(string path) =>
        File.Exists(path) && !path.EndsWith(RunFiles.Suffix, StringComparison.Ordinal);

    /// <summary>A log that cannot be written is only a warning, since the verdict does not depend on it.</summary>
    private static bool TryRecordTimes(ParseResult command, ShardMerge merge, string logPath)
    {
        try
        {
            RuntimeLog.Update(logPath, log =>
            {
                var shardWarnings = merge.RecordTimes(log);
                SayLogWarnings(command, log.Warnings.Concat(shardWarnings));
            });
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or UserErrorException)
        {
            var warning = $"the runtimes were not written to {logPath}: {error.Message}";
            command.Say(Words.Warning(WarningCode.TimesNotWritten, warning));
            return false;
        }
    }

    private static void SayLogWarnings(ParseResult command, IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            command.Say(Words.Warning(WarningCode.LogNotRead, warning));
        }
    }

    private static void AddReports(ReportTimes times, string path)
    {
        if (Directory.Exists(path))
        {
            if (!times.AddFolder(path))
            {
                throw WrongUse.BadFile($"{Words.Safe(path)} holds no TRX or JUnit file.");
            }
        }
        else if (!File.Exists(path))
        {
            throw WrongUse.BadFile($"{Words.Safe(path)} does not exist.");
        }
        else if (!times.AddFile(path))
        {
            throw WrongUse.BadFile($"{Words.Safe(path)} is neither a TRX nor a JUnit file.");
        }
    }

    private Command Build()
    {
        var command = new Command(
            "merge",
            "Checks that the shards of a run add up, writes one TRX file, JUnit file and runtime log, "
                + "and exits with the verdict."
        )
        {
            paths,
            output,
            trx,
            junit,
            log,
            seed,
            assembly,
        };
        gate.AddTo(command);
        command.SetAction(parsed => parsed.GetValue(seed) ? Seed(parsed) : Merge(parsed));
        return command.WithExamples(
            "merge shards --log runtimes.log",
            "merge results-1 results-2 --trx all.trx --junit all.xml",
            "merge --seed TestResults --log runtimes.log"
        );
    }

    private int Merge(ParseResult command)
    {
        var given = CheckedPaths(command);
        if (command.GetValue(assembly) is not null || given.Any(IsOtherFileThanARun))
        {
            throw WrongUse.BadValue(
                "merge reads the results folders of shards. TRX and JUnit files, and --assembly, go with --seed."
            );
        }

        var trxPath = OutputFile(command, trx, "results.trx");
        var junitPath = OutputFile(command, junit, "junit.xml");
        var logPath = OutputFile(command, log, "runtimes.log");

        var thisBuild = gate.ReadBuild(command);
        var expectations = gate.ReadExpectations(command);

        var (runs, readErrors) = ReadRuns(given);
        var merge = new ShardMerge(runs, readErrors, thisBuild);
        merge.Problems.AddRange(MissingProjects.Among([.. merge.Shards.Select(shard => shard.Run)], expectations));
        foreach (var line in MergeSummary.Lines(merge))
        {
            command.Say(line);
        }

        new MergedFiles(trxPath, junitPath).Write(merge.Runs, merge.Problems);
        var wroteLog = TryRecordTimes(command, merge, logPath);
        command.Say(wroteLog ? $"wrote {trxPath}, {junitPath} and {logPath}" : $"wrote {trxPath} and {junitPath}");
        command.Say(GateSummary.Verdict(merge.Totals));
        return merge.Passed ? ExitCodes.Passed : ExitCodes.Failed;
    }

    private int Seed(ParseResult command)
    {
        if (command.GetValue(trx) is not null || command.GetValue(junit) is not null)
        {
            throw WrongUse.BadValue("--seed writes only a runtime log, so it takes neither --trx nor --junit.");
        }

        var logPath = OutputFile(command, log, "runtimes.log");
        var times = new ReportTimes(command.GetValue(assembly)?.Trim() is { Length: > 0 } name ? name : null);
        foreach (var path in CheckedPaths(command))
        {
            AddReports(times, path);
        }

        var classes = times.Classes.ToList();
        if (classes.Count == 0)
        {
            throw WrongUse.BadFile("The files hold no result that names its class.");
        }

        var added = 0;
        RuntimeLog.Update(logPath, known =>
        {
            // A time that is in the log already includes the fixtures, so it stays.
            var lacking = classes.FindAll(entry => known.Find(entry.Assembly, entry.Class) is null);
            foreach (var entry in lacking)
            {
                known.Set(entry.Assembly, entry.Class, entry.Seconds);
            }

            SayLogWarnings(command, known.Warnings);
            added = lacking.Count;
        });
        var summary = $"added {Words.Classes(added)} to {logPath}";
        command.Say(added < classes.Count ? $"{summary}, which had {classes.Count - added} already" : summary);
        return ExitCodes.Passed;
    }

    /// <summary>Refuses a misspelt option, which would otherwise be taken for a folder.</summary>
    private string[] CheckedPaths(ParseResult command)
    {
        var given = command.GetRequiredValue(paths);
        if (Array.Find(given, path => path.Length == 0 || (path[0] == '-' && !Path.Exists(path))) is { } bad)
        {
            throw WrongUse.BadValue($"'{Words.Safe(bad)}' is neither an option of merge nor a folder.");
        }

        return given;
    }

    private string OutputFile(ParseResult command, Option<string> option, string defaultName) =>
        FileOption.OrDefault(command, option, command.GetRequiredValue(output), defaultName);
}
