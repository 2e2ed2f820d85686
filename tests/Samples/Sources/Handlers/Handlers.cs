using ParallelTestSdk.Extensibility;

namespace Handlers;

/// <summary>Does what a failure's message asks of it.</summary>
public class Obedient : IRetryHandler
{
    public void Handle(TestAttempt attempt)
    {
        if (attempt.Message.Contains("excuse-me"))
        {
            attempt.Outcome = AttemptOutcome.Skipped;
            attempt.AddNote($"excused {attempt.ClassName} at attempt {attempt.Number}");
            attempt.EndChain();
        }
        else if (attempt.Message.Contains("break-the-handler"))
        {
            attempt.Outcome = AttemptOutcome.Passed;
            throw new InvalidOperationException("the handler broke");
        }
        else if (attempt.Message.Contains("hang-the-handler"))
        {
            attempt.Outcome = AttemptOutcome.Passed;
            Thread.Sleep(TimeSpan.FromMinutes(5));
        }
    }
}
