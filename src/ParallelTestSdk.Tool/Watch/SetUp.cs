using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Workers;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>The run's and every worker's set-up for a project, with the workers' ports and folders.</summary>
internal sealed class SetUp
{
    private readonly WorkerVariables variables;
    private readonly Hooks hooks;
    private readonly List<WorkerEnvironment> environments = [];
    private readonly int workers;
    private volatile bool hasFailed;

    /// <param name="interrupted">Ctrl+C was pressed, which may also have ended a hook.</param>
    public SetUp(RunConfig config, RunOptions options, Action<string> printFailure, CancellationToken interrupted)
    {
        void On(RunEvent happened)
        {
            if (happened is RunFailed failure)
            {
                hasFailed = true;
                printFailure(failure.Text);
            }
        }

        workers = options.Workers.Count;
        variables = new WorkerVariables(options, config, workers);
        hooks = new Hooks(config, options, variables, On, interrupted);
    }

    public List<IReadOnlyDictionary<string, string>> Workers => environments.ConvertAll(worker => worker.Variables);

    /// <returns>False if a hook failed or was cancelled. It must be torn down all the same.</returns>
    public bool Run(CancellationToken cancellation)
    {
        if (!hooks.SetUp(cancellation))
        {
            return false;
        }

        for (var worker = 1; worker <= workers; worker++)
        {
            environments.Add(new WorkerEnvironment(variables, worker));
        }

        ForEachWorker((worker, environment) => hooks.SetUp(worker, environment, cancellation));
        return !hasFailed && !cancellation.IsCancellationRequested;
    }

    /// <returns>False if a hook failed.</returns>
    public bool TearDown()
    {
        hasFailed = false;
        ForEachWorker(hooks.TearDown);
        foreach (var environment in environments)
        {
            environment.Dispose();
        }

        hooks.TearDown();
        return !hasFailed;
    }

    private void ForEachWorker(Action<int, WorkerEnvironment> work)
    {
        var threads = environments
            .Select((environment, index) => Threads.Start("hook", () => work(index + 1, environment)))
            .ToList();
        foreach (var thread in threads)
        {
            thread.Join();
        }
    }
}
