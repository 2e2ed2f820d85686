using System.CommandLine;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Tool.Exec;

/// <summary><c>parallel-tests exec</c>.</summary>
internal sealed class ExecCommand
{
    private readonly ProjectOptions project = new();
    private readonly Option<bool> serial = new("--serial")
    {
        Description = "One worker after another, not side by side.",
    };

    private readonly Argument<string[]> words = new("command")
    {
        Description =
            "After --, a program and its arguments. A single argument is a line for the system's shell, which can use the variables.",
        Arity = ArgumentArity.OneOrMore,
    };

    public static Command Create() => new ExecCommand().Build();

    /// <summary>The one set of workers that these projects have in common.</summary>
    public static RunConfig Choose(List<RunConfig> configs)
    {
        static string Workers(RunConfig config)
        {
            var options = RunInputs.ReadOptions(config, Environment.ProcessorCount, Environment.GetEnvironmentVariable);
            var variables = options.Isolation.Variables.Select(variable =>
                $"{variable.Name}={variable.Expand(name => $"\0{name}\0")}"
            );
            return string.Join(
                '\n',
                [
                    $"{options.Workers.Count} {options.WorkerOffset} {options.FirstIs1} {options.NodeId}",
                    .. variables.Order(StringComparer.Ordinal),
                ]
            );
        }

        var kinds = configs.DistinctBy(Workers).ToList();
        return kinds is [var only]
            ? only
            : throw new UserErrorException(
                UserErrorException.CannotApply,
                $"{Words.Some(kinds.ConvertAll(config => $"{config.AssemblyName} ({config.TargetFramework})"))} differ in their workers or ParallelEnv. Name one with --project or --framework."
            );
    }

    private Command Build()
    {
        // Otherwise a misspelt option would be taken for the program.
        words.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: var first }, ..] && (string.IsNullOrWhiteSpace(first) || first[0] == '-'))
            {
                result.AddError($"'{Words.Safe(first.Split('=')[0])}' is neither an option nor a program.");
            }
        });

        var command = new Command(
            "exec",
            "Runs a command once for each worker, with that worker's variables. Exits with 1 if any fails."
        )
        {
            words,
            serial,
        }.WithExamples(
            "exec --project Shop.Tests -- dotnet ef database update --project Shop --no-build",
            "exec -p:ParallelWorkers=4 --serial -- "
                + (
                    OperatingSystem.IsWindows()
                        ? "\"createdb shop_%TEST_ENV_NUMBER%\""
                        : "'createdb shop_$TEST_ENV_NUMBER'"
                )
        );
        project.AddTo(command);
        command.SetAction(
            (parsed, cancellation) =>
                Threads.Run(() =>
                {
                    var run = new EachWorker(
                        Choose(project.Read(parsed)),
                        parsed.InvocationConfiguration.Output,
                        parsed.InvocationConfiguration.Error
                    );
                    return run.Execute(parsed.GetRequiredValue(words), parsed.GetValue(serial), cancellation)
                        ? ExitCodes.Passed
                        : ExitCodes.Failed;
                })
        );
        return command;
    }
}
