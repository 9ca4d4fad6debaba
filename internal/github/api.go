package github

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"
)

const (
	maxWait  = 20 * time.Second
	maxTries = 3
	// maxAnswer is far above a page of a hundred patches, which GitHub cuts short itself.
	maxAnswer = 256 << 20
)

// A refusal is an answer of 400 or above.
type refusal struct {
	status      int
	message     string
	rateLimited bool
}

func (r *refusal) Error() string {
	answer := fmt.Sprintf("GitHub answered %d %q", r.status, r.message)
	switch {
	case r.rateLimited:
		return answer + ": the token's rate limit is used up"
	case r.status == http.StatusForbidden, r.status == http.StatusNotFound, r.status == http.StatusUnauthorized:
		return answer + `: the job needs "pull-requests: write", which a fork's pull request never gets`
	}
	return answer
}

// list reads every page of one of the pull request's collections.
func list[T any](ctx context.Context, pr *PullRequest, collection string) ([]T, error) {
	var all []T
	for page := 1; ; page++ {
		header, data, err := pr.call(ctx, http.MethodGet, fmt.Sprintf("%d/%s?per_page=100&page=%d", pr.Number, collection, page), nil)
		if err != nil {
			return nil, err
		}
		var items []T
		if err := json.Unmarshal(data, &items); err != nil {
			return nil, fmt.Errorf("the answer from %s is not a list of %s: %w", pr.API, collection, err)
		}
		if all = append(all, items...); len(items) == 0 || !strings.Contains(header.Get("Link"), `rel="next"`) {
			return all, nil
		}
	}
}

// call makes a request below the repository's pulls/. It waits out a short rate limit,
// and repeats no other failure, which might have posted already.
func (pr *PullRequest) call(ctx context.Context, method, route string, body []byte) (http.Header, []byte, error) {
	address := strings.TrimSuffix(pr.API, "/") + "/repos/" + pr.Repository + "/pulls/" + route
	for try := 1; ; try++ {
		request, err := http.NewRequestWithContext(ctx, method, address, bytes.NewReader(body))
		if err != nil {
			return nil, nil, err
		}
		request.Header = http.Header{
			"Authorization": {"Bearer " + pr.Token}, "User-Agent": {"driverlint"}, "Content-Type": {"application/json"},
			"Accept": {"application/vnd.github+json"}, "X-Github-Api-Version": {"2022-11-28"},
		}
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			return nil, nil, fmt.Errorf("GitHub could not be reached: %w", err)
		}
		data, err := io.ReadAll(io.LimitReader(response.Body, maxAnswer))
		_ = response.Body.Close()
		if err != nil {
			return nil, nil, fmt.Errorf("GitHub's answer broke off: %w", err)
		} else if response.StatusCode < http.StatusBadRequest {
			return response.Header, data, nil
		}
		var answer struct{ Message string }
		_ = json.Unmarshal(data, &answer) // the status is enough without it
		wait, limited := waitFor(response)
		if !limited || wait > maxWait || try == maxTries {
			return nil, nil, &refusal{response.StatusCode, answer.Message, limited}
		}
		time.Sleep(wait)
	}
}

// waitFor reads how long GitHub wants a client to pause.
func waitFor(response *http.Response) (wait time.Duration, limited bool) {
	if response.StatusCode != http.StatusForbidden && response.StatusCode != http.StatusTooManyRequests {
		return 0, false
	}
	if seconds, err := strconv.Atoi(response.Header.Get("Retry-After")); err == nil {
		return time.Duration(min(seconds, 3600)) * time.Second, true
	}
	if reset, err := strconv.ParseInt(response.Header.Get("X-Ratelimit-Reset"), 10, 64); err == nil && response.Header.Get("X-Ratelimit-Remaining") == "0" {
		return time.Until(time.Unix(reset, 0)), true
	}
	return time.Minute, response.StatusCode == http.StatusTooManyRequests
}
