using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>
/// The command that runs a run's failures again. It names a test only if no character of the name is special to a
/// shell.
/// </summary>
/// <param name="folder">Where the command will be typed.</param>
internal sealed class RerunCommand(RunIdentity run, string folder, bool namesFramework, bool isWindows)
{
    private const int MaxSelectionLength = 1000;

    public string For(IEnumerable<TestEntry> failed)
    {
        List<string> words = ["dotnet", "test"];
        if (run.Project.Length > 0)
        {
            if (run.Platform != RunIdentity.VSTest)
            {
                words.Add("--project");
            }

            words.Add(Quote(ProjectPath()));
        }

        if (run.Configuration is not ("" or "Debug"))
        {
            words.Add("-c");
            words.Add(Quote(run.Configuration));
        }

        if (namesFramework)
        {
            words.Add("-f");
            words.Add(Quote(run.Framework));
        }

        words.Add(Selection(failed));
        return Words.Safe(string.Join(' ', words), int.MaxValue);
    }

    /// <returns>Null if one of the tests cannot be named.</returns>
    private static string? FilterOption(IEnumerable<TestEntry> failed)
    {
        var terms = failed.Select(FilterTerm).Distinct().Order(StringComparer.Ordinal).ToList();
        return terms.Contains(null) ? null : $"--filter \"{string.Join('|', terms)}\"";
    }

    private static string? FilterTerm(TestEntry test)
    {
        if (!ShellWord.IsPlain(test.Method, "_.+"))
        {
            return null;
        }

        if (!IsKeyedByName(test) || test.Name == test.Method)
        {
            return $"FullyQualifiedName={test.Method}";
        }

        // NUnit's full name holds a row's arguments, and may not contain the method at all.
        return test.Name.StartsWith(test.Method, StringComparison.Ordinal) ? $"FullyQualifiedName~{test.Method}" : null;
    }

    /// <returns>Null if one of the ids is not safe in a shell, or would be taken for an option.</returns>
    private static string? IdsOption(IEnumerable<TestEntry> failed)
    {
        var ids = failed.Select(test => test.Key).Distinct().Order(StringComparer.Ordinal).ToList();
        var areSafe = ids.TrueForAll(id => ShellWord.IsPlain(id, "_.+-") && id[0] != '-');
        return areSafe ? $"--filter-uid {string.Join(' ', ids)}" : null;
    }

    /// <summary>Only NUnit's tests have their full name as their key.</summary>
    private static bool IsKeyedByName(TestEntry test) => test.Key == test.Name;

    private string Selection(IEnumerable<TestEntry> failed)
    {
        // NUnit gets a filter under Microsoft.Testing.Platform too, where it cannot combine ids with a host's share.
        var usesFilter = run.Platform == RunIdentity.VSTest || failed.All(IsKeyedByName);
        var option = usesFilter ? FilterOption(failed) : IdsOption(failed);
        return option is { Length: <= MaxSelectionLength } ? option : "-p:ParallelLastFailed=Only";
    }

    /// <summary>The shorter of the project's relative and full paths.</summary>
    private string ProjectPath()
    {
        var relative = folder.Length > 0 ? Path.GetRelativePath(folder, run.Project) : run.Project;
        var path = relative.Length <= run.Project.Length ? relative : run.Project;

        // Such a first character would make it an option or a response file.
        return path[0] is '-' or '@' ? Path.Combine(".", path) : path;
    }

    private string Quote(string text) => ShellWord.Quote(text, isWindows);
}
