package ledger

import "slices"

// ringLength is the length of the longest ring that is looked for: three miners and three clients.
const ringLength = 6

// flagRings marks the good ratings on every ring through an account. A ring is a cycle of accounts in which each
// backs the next, as when a miner funds a client that then praises the miner.
func (s *State) flagRings(account string) {
	backers := s.backers()
	backed := map[string][]string{}
	for id, list := range backers {
		for _, backer := range list {
			backed[backer] = append(backed[backer], id)
		}
	}

	stepsFromAccount := distances(account, backed)
	stepsToAccount := distances(account, backers)

	// The ring leads from the account to a rater, by one rating on to a miner, and from there back to the account.
	for miner, stepsBack := range stepsToAccount {
		for rater, tally := range s.peek(miner).Ratings {
			stepsOut, reached := stepsFromAccount[rater]
			onRing := reached && stepsOut+1+stepsBack <= ringLength
			if onRing && slices.Contains(backers[miner], rater) {
				tally.Ring = true
				s.Accounts[miner].Ratings[rater] = tally
			}
		}
	}
}

// backers returns, for each account, the accounts that have funded it and the clients that have rated it well.
// A miner and a client that merely praise each other are no ring, so a miner's rating of its client is left out.
func (s *State) backers() map[string][]string {
	backers := map[string][]string{}
	for id, a := range s.Accounts {
		for funded := range a.Funded {
			backers[funded] = append(backers[funded], id)
		}
		for rater, tally := range a.Ratings {
			if tally.Sum >= goodRating*tally.Count && isAPIKey(rater) {
				backers[id] = append(backers[id], rater)
			}
		}
	}
	return backers
}

// distances returns how many edges lead from start to each account, for the accounts within ringLength.
func distances(start string, edges map[string][]string) map[string]int {
	distance := map[string]int{start: 0}
	queue := []string{start}
	for len(queue) > 0 && distance[queue[0]] < ringLength {
		id := queue[0]
		queue = queue[1:]

		for _, next := range edges[id] {
			if _, seen := distance[next]; !seen {
				distance[next] = distance[id] + 1
				queue = append(queue, next)
			}
		}
	}
	return distance
}
