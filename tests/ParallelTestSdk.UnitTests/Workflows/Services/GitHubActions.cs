using System.IO.Enumeration;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.UnitTests.Workflows.Services;

/// <summary>GitHub Actions. The comments name the pages of docs.github.com/actions that give the rules.</summary>
internal sealed class GitHubActions(YamlMap workflow, string gate) : CiService(gate)
{
    private readonly YamlMap jobs = workflow.Only("name", "on", "env", "jobs").Map("jobs");
    private readonly Dictionary<string, Archive> artifacts = [];
    private readonly List<(string Key, Archive Content)> caches = [];

    /// <summary>The values of expressions, by their full names.</summary>
    private readonly Dictionary<string, string> context = [];

    private int attempt;

    // "Using conditions to control job execution": a skipped job passes as a required check.
    public override bool IsGreen => GateResult is JobResult.Succeeded or JobResult.Skipped;

    protected override IEnumerable<string> JobNames => jobs.Keys;

    // The REST API's "Workflow runs": both partial re-runs include the dependent jobs. A job with continue-on-error
    // still shows as failed (actions/runner#1161).
    public override void RerunFailed() => Rerun(JobsThat(JobResult.Failed, JobResult.Cancelled));

    public override void Rerun(string job, int number = 1) => Rerun([(job, number)]);

    public override void RerunAll()
    {
        // Only a partial re-run keeps the artifacts (actions/upload-artifact#585).
        artifacts.Clear();
        Rerun([.. Results.Keys]);
    }

    protected override void BeginBuild()
    {
        artifacts.Clear();
        attempt = 1;
    }

    protected override void RunJob(string name)
    {
        var job = jobs.Map(name).Only("runs-on", "needs", "if", "continue-on-error", "strategy", "outputs", "steps");
        SetContext(job);
        if (!ShouldRun(job))
        {
            Results.TryAdd((name, 1), JobResult.Skipped);
            return;
        }

        var strategy = job.Map("strategy").Only("fail-fast", "matrix");
        var (axis, values) = Matrix(strategy);
        foreach (var number in NumbersWithoutResult(name, values.Count))
        {
            context[$"matrix.{axis}"] = values[number - 1];
            context["strategy.job-index"] = $"{number - 1}";

            // "Workflow syntax", fail-fast, and "Workflow cancellation", which spares a job whose condition holds.
            var failsFast = strategy.Text("fail-fast") != "false" && ResultsOf(name).Contains(JobResult.Failed);
            Results[(name, number)] = failsFast || !ShouldRun(job) ? JobResult.Cancelled : RunSteps(name, number);
        }
    }

    private void Rerun(List<(string Job, int Number)> chosen)
    {
        attempt++;
        ForgetWithDependents(chosen, job => jobs.Map(job).Texts("needs"));
        RunJobsWithoutResult();
    }

    private void SetContext(YamlMap job)
    {
        context["github.run_id"] = $"{Build}";
        context["github.run_attempt"] = $"{attempt}";
        context["github.ref"] = "refs/heads/main";
        context["github.sha"] = Commit;
        context["secrets.TEST_QUEUE_URL"] = Queue?.Url ?? "";
        foreach (var needed in job.Texts("needs"))
        {
            context[$"needs.{needed}.result"] = ResultOf(needed);
        }
    }

    // "Contexts", needs. With continue-on-error a failure counts as a success (actions/toolkit#581).
    private string ResultOf(string job)
    {
        var results = ResultsOf(job);
        if (results.Contains(JobResult.Failed) && jobs.Map(job).Text("continue-on-error") != "true")
        {
            return "failure";
        }

        if (results.Contains(JobResult.Cancelled))
        {
            return "cancelled";
        }

        return results.Contains(JobResult.Skipped) ? "skipped" : "success";
    }

    private bool ShouldRun(YamlMap job) =>
        Holds(job.Text("if"), !IsCancelled && job.Texts("needs").TrueForAll(needed => ResultOf(needed) == "success"));

    // "Expressions", status check functions: a condition without one also requires success().
    private bool Holds(string? condition, bool success) =>
        condition switch
        {
            null => success,
            "always()" => true,
            _ => Evaluate(condition) == "true" && success,
        };

    private string Evaluate(string expression) =>
        expression.Split(' ') switch
        {
            [var name, "==", var text] => Evaluate(name) == text.Trim('\'') ? "true" : "false",
            [var name, "!=", var text] => Evaluate(name) != text.Trim('\'') ? "true" : "false",
            _ => context.GetValueOrDefault(expression) ?? throw YamlMap.Unknown(expression),
        };

    private string Expand(string text) => Regex.Replace(text, @"\$\{\{ (.+?) \}\}", m => Evaluate(m.Groups[1].Value));

    private (string Axis, List<string> Values) Matrix(YamlMap strategy)
    {
        if (!strategy.Has("matrix"))
        {
            return ("", [""]);
        }

        // JSON is YAML too.
        var matrix = strategy.IsMap("matrix")
            ? strategy.Map("matrix")
            : YamlMap.Parse(Expand(Regex.Replace(strategy["matrix"], @"fromJSON\((.+)\)", "$1")));
        var axis = matrix.Keys.Single();
        return (axis, matrix.Texts(axis));
    }

    private JobResult RunSteps(string name, int number)
    {
        var job = StartJob(name, number);
        foreach (var step in jobs.Map(name).Maps("steps"))
        {
            step.Only("name", "id", "if", "run", "uses", "with");
            if (!job.IsLost && Holds(step.Text("if"), job.Result == JobResult.Succeeded))
            {
                RunStep(job, step, name, number);
            }
        }

        // The README of actions/cache: it saves at the end of a job that succeeded.
        var cacheSteps = jobs.Map(name).Maps("steps").Where(step => step.Text("uses") == "actions/cache@v4");
        foreach (var step in cacheSteps.Where(_ => job.Result == JobResult.Succeeded))
        {
            SaveCache(job, step.Map("with"));
        }

        var outputs = jobs.Map(name).Map("outputs");
        foreach (var output in outputs.Keys.Where(_ => job.Result == JobResult.Succeeded))
        {
            context[$"needs.{name}.outputs.{output}"] = Expand(outputs[output]);
        }

        return job.Result;
    }

    private void RunStep(Job job, YamlMap step, string jobName, int number)
    {
        if (step.Text("run") is not { } script)
        {
            Use(job, step["uses"], step.Map("with"));
            return;
        }

        var output = Regex.Match(script, @"^echo ""(\w+)=\$\(cat (\S+)\)"" >> ""\$GITHUB_OUTPUT""$");
        if (output.Success)
        {
            var value = File.ReadAllText(job.Workspace[output.Groups[2].Value]).Trim();
            context[$"steps.{step["id"]}.outputs.{output.Groups[1].Value}"] = value;
            return;
        }

        // "Variables".
        var variables = workflow.Map("env").Keys.ToDictionary(name => name, name => Expand(workflow.Map("env")[name]));
        variables["GITHUB_ACTIONS"] = "true";
        variables["GITHUB_REPOSITORY_ID"] = "42";
        variables["GITHUB_RUN_ID"] = $"{Build}";
        variables["GITHUB_RUN_ATTEMPT"] = $"{attempt}";
        variables["GITHUB_JOB"] = jobName;
        variables["RUNNER_NAME"] = $"{jobName}-{number}";
        job.Run(Expand(script), variables);
    }

    // Each action's README.
    private void Use(Job job, string action, YamlMap inputs)
    {
        switch (action)
        {
            case "actions/setup-dotnet@v4":
                inputs.Only("dotnet-version");
                break;
            case "actions/checkout@v4":
                inputs.Only();
                job.Workspace.Clean();
                break;
            case "actions/cache@v4" or "actions/cache/restore@v4":
                RestoreCache(job, inputs.Only("path", "key", "restore-keys"));
                break;
            case "actions/upload-artifact@v4":
                Upload(job, inputs.Only("name", "path", "overwrite"));
                break;
            case "actions/download-artifact@v4":
                Download(job, inputs.Only("name", "pattern", "path"));
                break;
            default:
                throw YamlMap.Unknown(action);
        }
    }

    private void RestoreCache(Job job, YamlMap inputs)
    {
        var exact = caches.Find(cache => cache.Key == Expand(inputs["key"]));
        var newest = caches.FindLast(cache => cache.Key.StartsWith(inputs["restore-keys"], StringComparison.Ordinal));
        job.Workspace.Unpack(exact.Content ?? newest.Content, inputs["path"]);
    }

    private void SaveCache(Job job, YamlMap inputs)
    {
        var key = Expand(inputs["key"]);
        if (!caches.Exists(cache => cache.Key == key) && job.Workspace.Pack(inputs["path"]) is { } content)
        {
            caches.Add((key, content));
        }
    }

    private void Upload(Job job, YamlMap inputs)
    {
        var name = Expand(inputs["name"]);
        if (job.Workspace.Pack(inputs["path"]) is not { Count: > 0 } content)
        {
            return;
        }

        if (artifacts.ContainsKey(name) && inputs.Text("overwrite") != "true")
        {
            job.Fail($"the artifact {name} exists");
            return;
        }

        artifacts[name] = content;
    }

    private void Download(Job job, YamlMap inputs)
    {
        var folder = inputs.Text("path") ?? "";
        if (inputs.Text("pattern") is { } pattern)
        {
            foreach (var name in artifacts.Keys.Where(name => FileSystemName.MatchesSimpleExpression(pattern, name)))
            {
                job.Workspace.Unpack(artifacts[name], Path.Combine(folder, name));
            }
        }
        else if (artifacts.TryGetValue(inputs["name"], out var content))
        {
            job.Workspace.Unpack(content, folder);
        }
        else
        {
            job.Fail($"there is no artifact {inputs["name"]}");
        }
    }
}
