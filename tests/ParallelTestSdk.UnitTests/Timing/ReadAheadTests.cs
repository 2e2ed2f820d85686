using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.SingleHost;

namespace ParallelTestSdk.UnitTests.Timing;

public class ReadAheadTests
{
    private readonly FakeTimeProvider time = new();
    private int reads;

    [Fact]
    public void It_reads_once_in_each_interval_until_it_is_stopped()
    {
        var ahead = new ReadAhead(() => reads++, time);
        PassIntervals(3);

        ahead.Stop();
        PassIntervals(2);

        Assert.Equal(3, reads);
    }

    [Fact]
    public void A_read_that_throws_is_the_last_and_its_exception_goes_no_further()
    {
        void Fail()
        {
            reads++;
            throw new InvalidDataException();
        }

        _ = new ReadAhead(Fail, time);

        PassIntervals(3);

        Assert.Equal(1, reads);
    }

    private void PassIntervals(int count)
    {
        for (var passed = 0; passed < count; passed++)
        {
            time.Advance(ReadAhead.Interval);
        }
    }
}
