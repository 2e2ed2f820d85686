using System.CommandLine;
using System.CommandLine.Parsing;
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
            "After --, a program and its arguments. "
            + "A single argument is a line for the system's shell, which can use the variables.",
        Arity = ArgumentArity.OneOrMore,
    };

    public static Command Create() => new ExecCommand().Build();

    /// <summary>Any one of the configs. They must all give their workers the same environments.</summary>
    private static RunConfig CommonConfig(List<RunConfig> configs)
    {
        var different = configs.DistinctBy(DescribeWorkers).ToList();
        if (different.Count != 1)
        {
            var projects = Words.FirstFew(
                different.ConvertAll(config => $"{config.AssemblyName} ({config.TargetFramework})")
            );
            throw WrongUse.CannotApply(
                $"{projects} differ in their workers or ParallelEnv. Name one with --project or --framework."
            );
        }

        return different[0];
    }

    /// <summary>A text that is equal for two configs if their workers' environments are.</summary>
    private static string DescribeWorkers(RunConfig config)
    {
        var options = RunInputs.ReadOptions(config, Environment.ProcessorCount, Environment.GetEnvironmentVariable);
        var numbering = $"{options.Workers.Count} {options.WorkerOffset} {options.FirstIs1} {options.NodeId}";

        // Placeholders such as {port} are compared by their names.
        var variables = options.Isolation.Variables.Select(variable =>
            $"{variable.Name}={variable.Expand(placeholder => $"\0{placeholder}\0")}"
        );
        return string.Join('\n', variables.Order(StringComparer.Ordinal).Prepend(numbering));
    }

    /// <summary>Otherwise a misspelt option would be taken for the program.</summary>
    private static void RefuseOptionAsProgram(ArgumentResult result)
    {
        if (result.Tokens.Count == 0)
        {
            return;
        }

        var program = result.Tokens[0].Value;
        if (string.IsNullOrWhiteSpace(program) || program[0] == '-')
        {
            result.AddError($"'{Words.Safe(program.Split('=')[0])}' is neither an option nor a program.");
        }
    }

    private Command Build()
    {
        words.Validators.Add(RefuseOptionAsProgram);
        var shellLine = OperatingSystem.IsWindows()
            ? "\"createdb shop_%TEST_ENV_NUMBER%\""
            : "'createdb shop_$TEST_ENV_NUMBER'";
        var command = new Command(
            "exec",
            "Runs a command once for each worker, with that worker's variables. Exits with 1 if any fails."
        )
        {
            words,
            serial,
        }.WithExamples(
            "exec --project Shop.Tests -- dotnet ef database update --project Shop --no-build",
            $"exec -p:ParallelWorkers=4 --serial -- {shellLine}"
        );
        project.AddTo(command);

        // Only an asynchronous action gets the token that System.CommandLine cancels on Ctrl+C.
        command.SetAction((parsed, cancellation) => Threads.Run(() => Run(parsed, cancellation)));
        return command;
    }

    private int Run(ParseResult command, CancellationToken cancellation)
    {
        var config = CommonConfig(project.ReadConfigs(command));
        var console = command.InvocationConfiguration;
        var runner = new PerWorkerRunner(config, console.Output, console.Error);
        var succeeded = runner.Execute(command.GetRequiredValue(words), command.GetValue(serial), cancellation);
        return succeeded ? ExitCodes.Passed : ExitCodes.Failed;
    }
}
