using System.Globalization;

namespace ParallelTestSdk.Core.Options;

/// <summary>The variables that tell a test or a hook which run and worker it is in.</summary>
internal sealed class WorkerVariables(RunOptions options, RunConfig config, int workers)
{
    public const string Attempt = "PARALLEL_TEST_ATTEMPT";

    /// <summary>For the hooks of the whole run: all that does not depend on a worker.</summary>
    public Dictionary<string, string> OfRun()
    {
        var variables = new Dictionary<string, string>
        {
            ["PARALLEL_TEST_GROUPS"] = Text(workers),
            ["PARALLEL_TEST_RUN_ID"] = config.RunId,
            ["PARALLEL_TEST_SHARED"] = config.SessionFolder,
        };
        foreach (var template in options.Isolation.Variables.Where(template => !template.IsPerWorker))
        {
            variables[template.Name] = template.Expand(OfRun);
        }

        return variables;
    }

    /// <param name="worker">The worker's place, from 1, before the offset.</param>
    /// <param name="port">Called only if a value asks for it, as is <paramref name="temp"/>.</param>
    public Dictionary<string, string> OfWorker(int worker, Func<int> port, Func<string> temp)
    {
        var number = worker + options.WorkerOffset;
        var variables = OfRun();
        variables["TEST_ENV_NUMBER"] = number == 1 && !options.FirstIs1 ? "" : Text(number);
        variables[Attempt] = "1";
        foreach (var template in options.Isolation.Variables)
        {
            variables[template.Name] = template.Expand(name =>
                name switch
                {
                    "worker" => Text(number),
                    "port" => Text(port()),
                    "temp" => temp(),
                    _ => OfRun(name),
                }
            );
        }

        return variables;
    }

    /// <summary>Hides the values of ParallelEnv in output that we repeat. Short ones are ports and the like, and no secret.</summary>
    public string Hide(string output, IReadOnlyDictionary<string, string> variables) =>
        options
            .Isolation.Variables.Select(template => variables.GetValueOrDefault(template.Name, ""))
            .Where(value => value.Length > 5)
            .OrderByDescending(value => value.Length)
            .Aggregate(output, (text, value) => text.Replace(value, "***", StringComparison.Ordinal));

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);

    private string OfRun(string placeholder) =>
        placeholder switch
        {
            "workers" => Text(workers),
            "node" => options.NodeId,
            _ => config.RunId,
        };
}
